"""One saved measurement, and how it is packed.

The body of its frame has these parts. Their sizes are in bytes, and a NaN stands for None.

    4        The number.
    4        Unix time, or the local day if a flag says so, or 0 if neither is known.
    1 + 2    The lengths of the name and of the details.
    1        Flags: 1 a result, 2 a result with Kubios's answer, 4 only the day, 8 left out,
             16 the day has been corrected, 32 measured with a strap.
    1        The owner's index. register.py explains it.
    2        How many minutes the local time was ahead of UTC, or -32768 if no zone had been set.
    any      The name in UTF-8, and the details in JSON.
    48 + 12  FIGURES as floats, and COUNTS. This and the next three are there only with a result.
    52 + 12  KUBIOS_FIGURES and the artefact level, whether Kubios has answered or not.
    12       SPECTRUM. These are saved a moment later, and stay None if the power goes before.
    1        A bit for each of TAGS from the lowest. Then 64 for an unknown rhythm, 128 for uneven.
    1 or 3   Each interval in ms: a signed step from the one before, or 81 (a large step) or 80
             (after a gap) and then the interval in two bytes.

Version 3 lacks the index and the minutes. Version 2 also lacks the byte of tags, and version 1 also
SPECTRUM. An old record is read as it is, and is rewritten only when it is changed. `quality` is
never stored. docs/formats.md lists the keys of the details.
"""

import json
import struct

from firmware.store import frames
from heart.figures.quality import EVEN, FINGER, STRAP, UNEVEN, UNKNOWN, grade, stored_rhythm

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from heart.figures.intervals import Intervals
    from heart.measurement import Result

VERSION = 4
FIGURES = (
    "mean_hr_bpm",
    "min_hr_bpm",
    "max_hr_bpm",
    "mean_ppi_ms",
    "rmssd_ms",
    "sdnn_ms",
    "pnn50_pct",
    "sd1_ms",
    "sd2_ms",
    "stress_index",
    "pns_index",
    "sns_index",
)
COUNTS = ("intervals", "rejected", "samples_lost")
# Version 1 has no room for these.
SPECTRUM = ("breaths_per_min", "lf_ms2", "hf_ms2")
KUBIOS_FIGURES = (
    "mean_hr_bpm",
    "mean_rr_ms",
    "rmssd_ms",
    "sdnn_ms",
    "sd1_ms",
    "sd2_ms",
    "stress_index",
    "pns_index",
    "sns_index",
    "readiness",
    "respiratory_rate",
    "physiological_age",
    "artefact",
)
QUALITY_BYTES = 12
# The keys that summing a night up adds to a record's details.
SUMMARY_KEYS = ("night", "uneven_minutes")
ILL = "feeling ill"
# What a person can say about a morning. Each is a bit of a byte, so the order is for good.
TAGS = ("alcohol", "hard training", "short sleep", ILL, "stress", "travel")

_DAY_S = 86_400
_HEAD = "<IIBHB"  # number, time or day, lengths of the name and the details, flags
_HEAD_BYTES = 12
_OWNER_AND_OFFSET = "<Bh"
_NO_OFFSET = -32768
_LOCAL_RESULT = 1
_BOTH_RESULTS = 2
_DAY_ONLY = 4
_LEFT_OUT = 8
_REDATED = 16
_BY_STRAP = 32

# Kubios's answer has its room from the start, so a record does not grow when it arrives.
_RESULT = "<12f3I13f12s3fB"
# Each of these reads some of that, and skips the rest. The last has what a grade and verdict need.
_OWN = "<12f3I64x3f"
_KUBIOS = "<60x13f12s"
_BRIEF = "<f8x3f24x2I"
# These two are by version. There is no version 0.
_NAME_AT = (0, 12, 12, 12, 15)
_RESULT_BYTES = (0, 124, 136, 137, 137)
_OWN_KEYS = FIGURES + COUNTS + SPECTRUM
# Copying it is quicker than growing a dictionary, which MicroPython rebuilds every few keys.
_EMPTY_RESULT: "Result" = {
    key: None for key in _OWN_KEYS + ("kubios", "rhythm", "quality", "source")
}
_UNKNOWN_RHYTHM = 0x40
_UNEVEN_RHYTHM = 0x80
_ABSENT = float("nan")
# An interval is one signed byte, its step from the last; or one of these and two bytes.
_AFTER_GAP = 0x80
_LARGE_STEP = 0x81


class Record:
    """`details` describes anything but a plain reading; `result` may be None.

    `time_s` is Unix time, or None. A record without it may still have been given its `day`, counted
    from 1 January 1970. `left_out` keeps a reading out of its person's normal.
    """

    number = 0
    # Where its beats came from. A whole result says so too.
    source = FINGER
    # Of the place where it was taken. None if the meter had no time zone.
    utc_offset_min: "int | None" = None
    is_redated = False
    # The name in its bytes, where that may differ from `person`. register.py explains both.
    saved_name: "str | None" = None
    owner_index = 0
    # The intervals with the lengths of their gaps, which are not stored, for the spectrum.
    measured: "Intervals | None" = None

    def __init__(
        self,
        result: "Result | None",
        intervals: "Intervals | None" = None,
        time_s: "int | None" = None,
        person: str = "",
        details: "dict[str, Any] | None" = None,
        day: "int | None" = None,
        left_out: bool = False,
    ) -> None:
        self.result = result
        self.time_s = time_s
        self.person = person
        self.details = details
        self.day = day
        self.left_out = left_out
        self.tags: list[str] = []
        self.packed_intervals = _pack_intervals(intervals) if intervals else b""

    @property
    def kind(self) -> str:
        return str(self.details.get("kind")) if self.details else "hrv"

    @property
    def is_reading(self) -> bool:
        """Whether it is a plain HRV reading, and no study, session or night."""
        return bool(self.result) and not self.details

    @property
    def local_s(self) -> "int | None":
        """The time on the wall when it was taken, as seconds for `gmtime`."""
        return self.time_s + 60 * (self.utc_offset_min or 0) if self.time_s else None

    @property
    def local_day(self) -> "int | None":
        local_s = self.local_s
        return local_s // _DAY_S if local_s else self.day

    def intervals(self) -> "Intervals":
        return _unpack_intervals(self.packed_intervals)

    def pack(self) -> bytes:
        name = (self.person if self.saved_name is None else self.saved_name).encode()
        details = json.dumps(self.details).encode() if self.details else b""
        when = self.time_s or self.day or 0
        offset_min = _NO_OFFSET if self.utc_offset_min is None else self.utc_offset_min
        head = struct.pack(_HEAD, self.number, when, len(name), len(details), self._flags())
        head += struct.pack(_OWNER_AND_OFFSET, self.owner_index, offset_min)
        figures = _pack_result(self.result, self.tags) if self.result else b""
        return frames.wrap(VERSION, head + name + details + figures + self.packed_intervals)

    def _flags(self) -> int:
        flags = 0
        if self.result:
            flags = _BOTH_RESULTS if self.result["kubios"] else _LOCAL_RESULT
        if self.day and not self.time_s:
            flags |= _DAY_ONLY
        if self.left_out:
            flags |= _LEFT_OUT
        if self.is_redated:
            flags |= _REDATED
        if self.source == STRAP:
            flags |= _BY_STRAP
        return flags


def number_of(frame: bytes) -> int:
    """Every version of the format starts with the record's number."""
    return int.from_bytes(frame[frames.HEAD_BYTES : frames.HEAD_BYTES + 4], "little")


def peek(frame: bytes) -> "tuple[tuple[bytes, int], int, bool] | None":
    """Its saved name and index, its rough day, and whether it has details.

    This is ten times quicker than `unpack`. The rough day is in UTC, or 0 if there is none.
    """
    if not _is_readable(frame):
        return None
    version = frames.version_of(frame)
    _, when, name_bytes, details_bytes, flags = struct.unpack_from(_HEAD, frame, frames.HEAD_BYTES)
    name_at = frames.HEAD_BYTES + _NAME_AT[version]
    owner_index = frame[frames.HEAD_BYTES + _HEAD_BYTES] if version >= 4 else 0
    day = when if flags & _DAY_ONLY else when // _DAY_S
    return (frame[name_at : name_at + name_bytes], owner_index), day, details_bytes > 0


def without_intervals(frame: bytes) -> bytes:
    """As much of a readable frame as a brief record needs. Its CRC is then wrong."""
    version = frames.version_of(frame)
    if version < 3:  # Only its intervals tell its rhythm.
        return frame
    _, _, name_bytes, details_bytes, _ = struct.unpack_from(_HEAD, frame, frames.HEAD_BYTES)
    body_bytes = _NAME_AT[version] + name_bytes + details_bytes + _RESULT_BYTES[version]
    return frame[: frames.HEAD_BYTES + body_bytes + frames.CRC_BYTES]


def growth_bytes(frame: bytes) -> int:
    """At most how much an older frame grows when it is packed again in this version."""
    version = frames.version_of(frame)
    if not 1 <= version <= VERSION:
        return 0
    return _NAME_AT[VERSION] - _NAME_AT[version] + _RESULT_BYTES[VERSION] - _RESULT_BYTES[version]


def renumbered(frame: bytes, number: int) -> bytes:
    version, body = frames.unwrap(frame)
    return frames.wrap(version, struct.pack("<I", number) + body[4:])


def tags_in(bits: int) -> "list[str]":
    return [tag for place, tag in enumerate(TAGS) if bits >> place & 1] if bits else []


def bits_of(tags: "list[str]") -> int:
    return sum([1 << TAGS.index(tag) for tag in tags])


def unpack(frame: bytes, is_brief: bool = False) -> "Record | None":
    """The record in a good frame, under its saved name. None if this firmware cannot read it.

    A brief one is quicker, since its result has only what a verdict needs. It cannot be packed.
    """
    if not _is_readable(frame):
        return None
    version, body_at = frames.version_of(frame), frames.HEAD_BYTES
    number, when, name_bytes, details_bytes, flags = struct.unpack_from(_HEAD, frame, body_at)
    has_result = flags & (_LOCAL_RESULT | _BOTH_RESULTS)
    name_at = body_at + _NAME_AT[version]
    details_at = name_at + name_bytes
    result_at = details_at + details_bytes
    intervals_at = result_at + (_RESULT_BYTES[version] if has_result else 0)
    if len(frame) < intervals_at + frames.CRC_BYTES:
        return None
    record = Record(None)
    record.number, record.packed_intervals = number, frame[intervals_at : -frames.CRC_BYTES]
    if flags & _LEFT_OUT:
        record.left_out = True
    if flags & _REDATED:
        record.is_redated = True
    if flags & _BY_STRAP:
        record.source = STRAP
    if flags & _DAY_ONLY:
        record.day = when or None
    else:
        record.time_s = when or None
    if version >= 4:
        owner_at = body_at + _HEAD_BYTES
        record.owner_index, offset_min = struct.unpack_from(_OWNER_AND_OFFSET, frame, owner_at)
        record.utc_offset_min = None if offset_min == _NO_OFFSET else offset_min
    try:
        record.person = frame[name_at:details_at].decode()
        if details_bytes:
            record.details = json.loads(frame[details_at:result_at])
        if has_result:
            packed = frame[result_at:intervals_at]
            result = _unpack_brief(packed) if is_brief else _unpack_result(packed, flags)
            _finish_result(record, result, packed[-1] if version >= 3 else None)
    except (ValueError, TypeError, RuntimeError):
        return None
    return record if record.details is None or isinstance(record.details, dict) else None


def _is_readable(frame: bytes) -> bool:
    """Whether this firmware knows its version, and it is long enough to have a record's head."""
    version = frames.version_of(frame)
    body_bytes = len(frame) - frames.HEAD_BYTES - frames.CRC_BYTES
    return 1 <= version <= VERSION and body_bytes >= _NAME_AT[version]


def _pack_result(result: "Result", tags: "list[str]") -> bytes:
    kubios = result["kubios"] or {}
    values = [result[key] for key in FIGURES + COUNTS] + [kubios.get(key) for key in KUBIOS_FIGURES]
    values.append(kubios.get("artefact_level", "").encode())
    values += [result.get(key) for key in SPECTRUM]
    rhythm_bit = {UNEVEN: _UNEVEN_RHYTHM, UNKNOWN: _UNKNOWN_RHYTHM}.get(result.get("rhythm", ""), 0)
    values.append(bits_of(tags) | rhythm_bit)
    return struct.pack(_RESULT, *[_ABSENT if value is None else value for value in values])


def _finish_result(record: Record, result: "Result", last_byte: "int | None") -> None:
    """Give it its rhythm and its quality, and the record its tags. Old versions lack the byte."""
    if last_byte is None:
        result["rhythm"] = stored_rhythm(result, record.intervals)
    elif last_byte & _UNEVEN_RHYTHM:
        result["rhythm"] = UNEVEN
    else:
        result["rhythm"] = UNKNOWN if last_byte & _UNKNOWN_RHYTHM else EVEN
    result["quality"] = grade(result)
    record.result, record.tags = result, tags_in(last_byte or 0)


def _unpack_brief(packed: bytes) -> "Result":
    hr_bpm, ppi_ms, rmssd_ms, sdnn_ms, used, rejected = struct.unpack_from(_BRIEF, packed)
    return {
        "mean_hr_bpm": hr_bpm,
        "mean_ppi_ms": ppi_ms,
        "rmssd_ms": rmssd_ms,
        "sdnn_ms": sdnn_ms,
        "intervals": used,
        "rejected": rejected,
        "rhythm": None,
        "quality": None,
    }


def _unpack_result(packed: bytes, flags: int) -> "Result":
    if len(packed) < _RESULT_BYTES[VERSION]:  # An older version lacks the end.
        absent = struct.pack("<3fB", _ABSENT, _ABSENT, _ABSENT, 0)
        packed += absent[len(packed) - _RESULT_BYTES[1] :]
    result = _EMPTY_RESULT.copy()
    _fill(result, _OWN_KEYS, struct.unpack_from(_OWN, packed))
    result["source"] = STRAP if flags & _BY_STRAP else FINGER
    if flags & _BOTH_RESULTS:
        values = struct.unpack_from(_KUBIOS, packed)
        kubios: Result = {}
        result["kubios"] = kubios
        _fill(kubios, KUBIOS_FIGURES, values)
        kubios["artefact_level"] = values[-1].rstrip(b"\x00").decode()
    return result


def _fill(figures: "Result", keys: "tuple[str, ...]", values: "tuple[Any, ...]") -> None:
    for place in range(len(keys)):  # `zip` would leave a tuple of garbage for each.
        value = values[place]
        figures[keys[place]] = value if value == value else None  # Only NaN differs from itself.


def _pack_intervals(intervals: "Intervals") -> bytes:
    packed = bytearray()
    previous_ms = 0
    for ppi_ms, joined in zip(intervals.ppi_ms, intervals.joined):
        if joined and abs(ppi_ms - previous_ms) <= 126:
            packed.append((ppi_ms - previous_ms) & 0xFF)
        else:
            packed.extend(struct.pack("<BH", _LARGE_STEP if joined else _AFTER_GAP, ppi_ms))
        previous_ms = ppi_ms
    return bytes(packed)


def _unpack_intervals(packed: bytes) -> "Intervals":
    from heart.figures.intervals import Intervals

    intervals = Intervals()
    place = ppi_ms = 0
    while place < len(packed):
        code = packed[place]
        if code == _AFTER_GAP:
            intervals.gap()
        if code in (_AFTER_GAP, _LARGE_STEP):
            ppi_ms = int.from_bytes(packed[place + 1 : place + 3], "little")
            place += 3
        else:
            ppi_ms = (ppi_ms + (code - 256 if code > 127 else code)) & 0xFFFF
            place += 1
        intervals.add(ppi_ms)
    return intervals
