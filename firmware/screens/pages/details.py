"""The pages of a record that is more than one HRV result."""

from firmware.screens.pages.day import draw_day
from firmware.store import minutes
from firmware.store.record import Record
from firmware.store.time_zone import TimeZone

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.ui.pager import Page


def pages_of(record: Record, zone: TimeZone) -> "list[Page]":
    rates_bpm = minutes.heart_rates(record.number)
    return [("Monitor, bpm", lambda canvas: draw_day(canvas, rates_bpm, record.time_s, zone))]
