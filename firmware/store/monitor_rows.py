"""The monitor's rows: a file for each day, named after that day's record in the history.

A frame holds the minute of its first row in two bytes, and then rows of COLUMNS, packed as _ROW.
A mean heart rate of 0 is a minute without figures.
"""

import struct
from binascii import crc32

from firmware.store import files, frames, history_files

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from firmware.store.files import Storage
    from heart.figures.minutes import Row

VERSION = 1
DAY_MINUTES = 1440
# Each figure, and how many of its stored steps make one unit.
COLUMNS = (
    ("mean_hr_bpm", 10),
    ("min_hr_bpm", 1),
    ("max_hr_bpm", 1),
    ("rmssd_ms", 10),
    ("sdnn_ms", 10),
    ("usable_pct", 1),
)

FOLDER = history_files.ROWS_FOLDER
_ROW = "<HBBHHB"
_ROW_BYTES = 9
LIMIT_BYTES = 20_480


def append(number: int, first_minute: int, rows: "list[Row]") -> None:
    files.append(files.numbered(FOLDER, number), pack(first_minute, rows))


def pack(first_minute: int, rows: "list[Row]") -> bytes:
    body = struct.pack("<H", first_minute)
    for row in rows:
        steps = [round((row[key] or 0) * per_unit) for key, per_unit in COLUMNS]
        body += struct.pack(
            _ROW, *[min(s, 255) if c == "B" else s for s, c in zip(steps, _ROW[1:])]
        )
    return frames.wrap(VERSION, body)


def read(number: int, storage: "Storage" = files) -> "Iterator[tuple[int, Row]]":
    return rows_in(_frames_of(number, storage))


def rows_in(stored: "Iterable[tuple[bytes, bool]]") -> "Iterator[tuple[int, Row]]":
    """Each minute since the start that has a row, and that row. Damage leaves a hole."""
    for minute, steps in _steps_in(stored):
        known = steps[1] > 0  # An uneven minute has no lowest heart rate, only a mean one.
        row: Row = {key: s / unit if known else None for (key, unit), s in zip(COLUMNS, steps)}
        row["mean_hr_bpm"] = steps[0] / 10 or None
        row["usable_pct"] = steps[-1]
        yield minute, row


def heart_rates(number: int, storage: "Storage" = files) -> bytearray:
    """The mean heart rate of each minute, 0 where unknown; quicker than `read` for a chart."""
    rates_bpm = bytearray()
    for minute, steps in _steps_in(_frames_of(number, storage)):
        if len(rates_bpm) <= minute < DAY_MINUTES:
            rates_bpm.extend(bytes(minute - len(rates_bpm)))
            rates_bpm.append(min(255, (steps[0] + 5) // 10))
    return rates_bpm


def fingerprint(content: bytes) -> int:
    """It is the same however the rows are shared out among frames."""
    check = 0
    for frame, crc_ok in frames.split(content):
        if crc_ok:
            check = crc32(frames.unwrap(frame)[1][2:], check)
    return check


def content_of(number: int, storage: "Storage" = files) -> bytes:
    return storage.read(files.numbered(FOLDER, number), LIMIT_BYTES) or b""


def _frames_of(number: int, storage: "Storage") -> "Iterator[tuple[bytes, bool]]":
    return frames.read_each(storage, files.numbered(FOLDER, number))


def _steps_in(stored: "Iterable[tuple[bytes, bool]]") -> "Iterator[tuple[int, tuple[int, ...]]]":
    for frame, crc_ok in stored:
        if crc_ok and frames.version_of(frame) == VERSION:
            body = memoryview(frame)[frames.HEAD_BYTES : -frames.CRC_BYTES]
            first_minute = int.from_bytes(body[:2], "little")
            for index in range((len(body) - 2) // _ROW_BYTES):
                yield first_minute + index, struct.unpack_from(_ROW, body, 2 + _ROW_BYTES * index)
