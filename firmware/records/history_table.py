"""history.csv. The meter and `picohrv pull` both write it with this. New columns go at the end."""

import json
from binascii import crc32

from firmware.records.answers import Answers
from firmware.records.iso_dates import iso_date, iso_time
from firmware.records.kinds import KINDS, kind_named
from firmware.store.csv_line import csv_line
from firmware.store.record import COUNTS, FIGURES, KUBIOS_FIGURES, SPECTRUM, SUMMARY_KEYS
from heart.figures.slow_breathing import inflates_rmssd

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from firmware.records.archive import Archive
    from firmware.store.record import Record

    Entry = dict[str, Any]

_FIRST_KUBIOS = ("pns_index", "sns_index", "stress_index", "readiness", "artefact_level")
_OTHER_KUBIOS = tuple([key for key in KUBIOS_FIGURES if key not in _FIRST_KUBIOS])
_NIGHT = ("covered_minutes", "lowest_hr_bpm", "lowest_minute", "rmssd_ms")
# The columns in groups: where `values_of` finds them, what their names begin with, and their keys.
_GROUPS = (
    ("entry", "", ("number", "time", "person", "kind")),
    ("result", "", FIGURES + COUNTS),
    ("kubios", "kubios_", _FIRST_KUBIOS),
    ("entry", "", ("date", "board", "run", "out_of_baseline")),
    ("result", "", ("quality",) + SPECTRUM),
    ("made", "", ("slow_breathing",)),
    ("kubios", "kubios_", _OTHER_KUBIOS),
    ("result", "", ("rhythm",)),
    ("entry", "", ("verdict", "low_week")),
    ("made", "", ("tags",)),
    ("night", "night_", _NIGHT),
    ("entry", "", ("is_morning", "meter_name")),
    ("details", "", tuple(KINDS["standing"].figures.split())),
    ("entry", "", ("source",)),
)


class HistoryTable:
    """Ask for the `entry` of each record of a scanned archive, oldest first.

    `board` and `meter_name` are this meter's. Few records say on which board they were made.
    Reading more `days_at_once` is quicker, and takes more of the heap. All people share them.
    """

    def __init__(
        self, archive: "Archive", board: str, meter_name: str, days_at_once: int = 366
    ) -> None:
        self._people = list(archive.counts)
        self._board, self._meter_name = board, meter_name
        self.answers = Answers(archive, 0, max(7, days_at_once // max(1, len(self._people))))
        self._last_block: Entry | None = None

    def heading(self) -> bytes:
        """Excel needs a byte-order mark to take anything beyond ASCII for UTF-8."""
        names = "".join(self._people) + self._meter_name
        is_ascii = len(names.encode()) == len(names)
        return (b"" if is_ascii else b"\xef\xbb\xbf") + csv_line(columns())

    def entry(self, record: "Record") -> "Generator[None, None, Entry]":
        """A job that returns the record as history.json has it, without intervals and minutes."""
        yield from self.answers.prepare(record)
        answer = self.answers.answer(record)
        kind, details = record.kind, dict(record.details or {})
        details.pop("kind", None)
        # Worked out later than the record was made, so they stand beside its details.
        night = {key: details.pop(key) for key in SUMMARY_KEYS if key in details}
        board = details.get("board") or self._board
        entry: Entry = {
            "number": record.number,
            "time": iso_time(record.time_s),
            "date": iso_date(record.local_day),
            "utc_offset_min": record.utc_offset_min,
            "person": record.person,
            "kind": kind if kind in KINDS else "unknown",
            "board": board or None,
            "meter_name": self._meter_name if self._meter_name and board == self._board else None,
            "source": record.source if record.result or kind == "monitor" else None,
            "run": None,
            "out_of_baseline": record.left_out,
            "tags": record.tags,
            "result": record.result,
            "details": details or None,
            "is_morning": answer.is_morning,
            "verdict": answer.verdict.word if answer.verdict else None,
            "low_week": answer.verdict.low_week if answer.verdict else None,
        }
        entry.update(night)
        if kind_named(kind).is_study:
            entry["run"] = _run(record, entry, self._last_block)
            self._last_block = entry
        return entry


def columns() -> "list[str]":
    return [prefix + key for _, prefix, keys in _GROUPS for key in keys]


def values_of(entry: "Entry") -> "list[Any]":
    """In the order of `columns`."""
    result = entry["result"]
    places = {
        "entry": entry,
        "result": result,
        "kubios": result and result["kubios"],
        "night": entry.get("night"),
        "details": entry["details"],
        "made": {
            "slow_breathing": result and inflates_rmssd(result),
            "tags": ", ".join(entry["tags"]),
        },
    }
    values: list[Any] = []
    for place, _, keys in _GROUPS:
        held = places[place]
        for key in keys:
            values.append(held.get(key) if held else None)
    return values


def line_of(entry: "Entry") -> bytes:
    return csv_line(values_of(entry))


def _run(record: "Record", entry: "Entry", before: "Entry | None") -> str:
    """The word in front keeps R and Excel from reading a name such as 12e45678 as a number."""
    details = entry["details"] or {}
    if "run" in details:
        return f"run-{details['run']}"
    # Version 1 names no run, but each block repeats the summaries of those before it.
    if before and before["person"] == entry["person"]:
        earlier, blocks = (before["details"] or {}).get("blocks"), details.get("blocks", [])
        if earlier and len(blocks) > len(earlier) and blocks[: len(earlier)] == earlier:
            return str(before["run"])
    identity = [entry["board"], entry["number"], entry["time"], record.saved_name]
    text = json.dumps(identity + [list(record.intervals().ppi_ms)])
    return f"run-{crc32(''.join(map(_escaped, text)).encode()):08x}"


def _escaped(letter: str) -> str:
    """As a computer's JSON writes it. MicroPython's leaves letters beyond ASCII as they are."""
    code = ord(letter)
    if code > 0xFFFF:
        return f"\\u{0xD7C0 + (code >> 10):04x}\\u{0xDC00 + (code & 0x3FF):04x}"
    return f"\\u{code:04x}" if code > 126 else letter
