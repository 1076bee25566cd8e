"""Dates and times as the exported files write them, by ISO 8601."""

from time import gmtime

from firmware.time_zone import DAY_S

# MicroPython fills these in twice as fast as an f-string.
_DATE = "%d-%02d-%02d"
_WALL_TIME = _DATE + "T%02d:%02d:%02d"
_UTC_TIME = _WALL_TIME + "+00:00"


def iso_date(day: "int | None") -> "str | None":
    return _DATE % gmtime(day * DAY_S)[:3] if day else None


def iso_time(time_s: "int | None", later_s: int = 0) -> "str | None":
    return _UTC_TIME % gmtime(time_s + later_s)[:6] if time_s else None


def iso_without_zone(time_s: int) -> str:
    return _WALL_TIME % gmtime(time_s)[:6]
