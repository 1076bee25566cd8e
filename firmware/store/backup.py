"""The backup file: the line `picohrv backup 1`, and then sections.

A section has a letter, a record's number (4 bytes), a length (2 bytes), the body, and a CRC-32 of
all sections so far without their CRCs. Numbers are little-endian. S comes first: the settings as
JSON, with no secrets. It may also have the keys "register" and "board", which is the board's id.
Then come the records, newest first. R is a stored record, M the monitor rows of the R after it,
and D damaged bytes. E ends the file.
"""

import struct
from binascii import crc32

from firmware.store import files, history, history_files, monitor_rows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterable, Iterator
    from typing import Protocol

    # Its kind, a record's number, and its body.
    Section = tuple[bytes, int, bytes]

    class ByteStream(Protocol):
        def read(self, count: int) -> "bytes | None": ...


SETTINGS, ROWS, RECORD, DAMAGE, END = b"S", b"M", b"R", b"D", b"E"
# More than a Pico 2 W has room for.
LIMIT_BYTES = 3_000_000
# No record comes near this. Damage can be longer, and is then cut.
RECORD_LIMIT_BYTES = 8192
CUT_SHORT = "The backup is cut short. Copy or download it again."
DAMAGED = "The backup is damaged. Copy or download it again."

_NAME = b"picohrv backup "
_HEADING = _NAME + b"1\n"
_HEAD = "<1sIH"
_HEAD_BYTES = 7
_PIECE_BYTES = 1400


class BackupError(Exception):
    """The message says why a backup cannot be restored."""


def stored_sections(firsts: "list[int]") -> "Iterator[Section]":
    """The records in those files, newest first. A monitored day's rows come before its record."""
    with_rows = set(files.numbers(monitor_rows.FOLDER))
    for first in reversed(firsts):
        for number, frame, crc_ok in reversed(history_files.frames_in_file(first)):
            if number in with_rows:
                yield ROWS, number, monitor_rows.content_of(number)
            yield RECORD if crc_ok else DAMAGE, number, frame[:RECORD_LIMIT_BYTES]


def write(settings: bytes, sections: "Iterable[Section]") -> "Iterator[bytes]":
    """The file, in small pieces."""
    yield _HEADING
    check = 0
    for some in ([(SETTINGS, 0, settings)], sections, [(END, 0, b"")]):
        for kind, number, body in some:
            head = struct.pack(_HEAD, kind, number, len(body))
            check = crc32(body, crc32(head, check))
            yield head
            for start in range(0, len(body), _PIECE_BYTES):
                yield body[start : start + _PIECE_BYTES]
            yield struct.pack("<I", check)


class Reader:
    """Reads a backup of `length` bytes as it arrives. `stream` gives None while it has nothing."""

    def __init__(self, stream: "ByteStream", length: int) -> None:
        self._stream = stream
        self._left_bytes = length
        # The CRC of all sections so far.
        self.check = 0

    def settings(self) -> "Generator[str, None, bytes]":
        """Call it first."""
        heading = yield from self._take(min(self._left_bytes, len(_HEADING)))
        if not (heading and _NAME.startswith(heading[: len(_NAME)])):
            raise BackupError("This file is not a picohrv backup.")
        if not _HEADING.startswith(heading):
            raise BackupError("This backup is from a newer picohrv. Update the meter first.")
        kind, _, body = yield from self._section()
        if kind != SETTINGS:
            raise BackupError(DAMAGED)
        return body

    def record(self) -> "Generator[str, None, tuple[bytes, bytes] | None]":
        """The next record and its monitor rows, or None at the end. A damaged one is empty."""
        kind, _, body = yield from self._section()
        rows = b""
        if kind == ROWS:
            rows = body
            kind, _, body = yield from self._section()
        if kind == END and not self._left_bytes:
            return None
        if kind == DAMAGE:
            return b"", b""
        if kind != RECORD or not history.is_one_record(body):
            raise BackupError(DAMAGED)
        return body, rows

    def _section(self) -> "Generator[str, None, Section]":
        head = yield from self._take(_HEAD_BYTES)
        kind, number, length = struct.unpack(_HEAD, head)
        if length > (monitor_rows.LIMIT_BYTES if kind in (ROWS, SETTINGS) else RECORD_LIMIT_BYTES):
            raise BackupError(DAMAGED)
        body = yield from self._take(length)
        self.check = crc32(body, crc32(head, self.check))
        if (yield from self._take(4)) != struct.pack("<I", self.check):
            raise BackupError(DAMAGED)
        return kind, number, body

    def _take(self, count: int) -> "Generator[str, None, bytes]":
        self._left_bytes -= count
        pieces = []
        while count:
            piece = self._stream.read(min(count, _PIECE_BYTES)) if self._left_bytes >= 0 else b""
            if piece is None:
                yield "waiting"
            elif piece:
                pieces.append(piece)
                count -= len(piece)
            else:
                raise BackupError(CUT_SHORT)
        return b"".join(pieces)
