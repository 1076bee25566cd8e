"""The one rule for which readings are mornings, and which of them make a person's normal."""

from array import array
from struct import calcsize

from firmware.memory import heap
from firmware.store.record import ILL, bits_of, tags_in
from heart.figures.quality import POOR
from heart.verdict import NORMAL_DAYS, normals, verdict_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import Any, TypeVar

    from firmware.records.archive import Archive
    from firmware.store.record import Record
    from heart.verdict import Band, Morning, Normal, Verdict

    Number = TypeVar("Number", int, float)

# The two figures of a morning.
RMSSD = 0
HEART_RATE = 1

_WEEK_DAYS = 7
# With fewer mornings, a week's mean is hardly steadier than one reading.
_LEAST_IN_A_WEEK = 3
# Each of the two bands has a lower and an upper edge.
_EDGES_A_DAY = 4
_ILL_BIT = bits_of([ILL])


class Mornings:
    """A day's morning is its first reading that can be judged, and has not been left out.

    After `read`, it knows the mornings from `first_day` to `last_day` and the normal of each day.
    It holds them in arrays that never grow, since anything else would lie all over the heap.
    """

    noun = "morning"
    has_details = False

    def __init__(self, archive: "Archive", person: str, first_day: int, last_day: int) -> None:
        self.person = person
        self.first_day, self.last_day = first_day, last_day
        self.is_read = False
        self._archive = archive
        self._steps: Iterator[None] | None = None
        self._band_edges = array("H")
        self._make_room(first_day, 0)

    @staticmethod
    def figures_of(record: "Record") -> "Morning | None":
        """Its day, RMSSD and heart rate, or None if it cannot be judged. Uneven counts as poor."""
        result, day = record.result, record.local_day
        if not (day and result and record.is_reading) or result["quality"] == POOR:
            return None
        return day, result["rmssd_ms"], result["mean_hr_bpm"]

    def read(self) -> "Generator[None, None, None]":
        """If another job has begun this, both go on with the same steps."""
        self._steps = self._steps or self._read_steps()
        for _ in self._steps:  # With `yield from`, closing one job would end the other's work.
            yield

    def _read_steps(self) -> "Generator[None, None, None]":
        heap.before_keeping()
        edges = _zeros("H", _EDGES_A_DAY * (self.last_day + 1 - self.first_day))
        yield from self.read_records(NORMAL_DAYS)
        healthy = self._for_normal(self.first_day - NORMAL_DAYS, self.last_day)
        self._band_edges, start = edges, 0
        for normal in normals(healthy, self.first_day, self.last_day):
            if normal:
                edges[start : start + _EDGES_A_DAY] = array("H", normal[RMSSD] + normal[HEART_RATE])
            start += _EDGES_A_DAY
            yield
        self.is_read = True
        self._steps = iter(())  # A generator that has ended still keeps all its variables.

    def read_records(self, days_before: int) -> "Generator[None, None, None]":
        """The quicker part of `read`, which gives no normals."""
        archive, first_day = self._archive, self.first_day - days_before
        self._make_room(first_day, self.last_day + 1 - first_day)
        yield from archive.scan()
        for record in archive.around(self.person, self.has_details, first_day, self.last_day):
            if record:
                yield from self.prepare(record)
                self._add(record)
            yield

    def prepare(self, _record: "Record") -> "Iterator[None]":
        """A job for whatever `figures_of` needs done first."""
        return iter(())

    def is_morning(self, record: "Record") -> bool:
        """Also for a record that was made after `read`, or is not saved yet."""
        return bool(self._as_morning(record))

    def verdict(self, record: "Record") -> "Verdict | None":
        """How it stands against the days before its own. Only a morning has a verdict."""
        figures = self._as_morning(record)
        if not figures:
            return None
        day, _, _ = figures
        normal = self.normal(day)
        days_needed = _WEEK_DAYS if normal else NORMAL_DAYS
        return verdict_of(figures, self._for_normal(day - days_needed, day - 1), normal)

    def number_on(self, day: int) -> "int | None":
        """Of the record that is this day's morning."""
        return self._on(day, self._numbers) or None

    def value(self, day: int, figure: int) -> "float | None":
        return self._on(day, self._figures[figure]) or None

    def tags_on(self, day: int) -> "list[str]":
        return tags_in(self._on(day, self._tag_bits))

    def week_mean(self, day: int, figure: int) -> "float | None":
        """Of the seven days that end with `day`."""
        end = max(0, day + 1 - self._first_kept_day)
        week = list(filter(None, self._figures[figure][max(0, end - _WEEK_DAYS) : end]))
        return sum(week) / len(week) if len(week) >= _LEAST_IN_A_WEEK else None

    def normal(self, day: int) -> "Normal | None":
        start = _EDGES_A_DAY * (day - self.first_day)
        if not (0 <= start < len(self._band_edges) and self._band_edges[start]):
            return None
        least_ms, most_ms, least_bpm, most_bpm = self._band_edges[start : start + _EDGES_A_DAY]
        return (least_ms, most_ms), (least_bpm, most_bpm)

    def band(self, day: int, figure: int) -> "Band | None":
        normal = self.normal(day)
        return normal[figure] if normal else None

    def between(self, first_day: int, last_day: int) -> "Iterator[Morning]":
        return self._between(first_day, last_day, 0)

    def _as_morning(self, record: "Record") -> "Morning | None":
        """Its figures, if it is the morning of its day."""
        figures = self.figures_of(record)
        if not figures or record.left_out:
            return None
        day, _, _ = figures
        number = self.number_on(day)
        return figures if not number or 0 < record.number <= number else None

    def _for_normal(self, first_day: int, last_day: int) -> "Iterator[Morning]":
        """Days of illness would widen the normal, and hide a bad day later."""
        return self._between(first_day, last_day, _ILL_BIT)

    def _between(self, first_day: int, last_day: int, unwanted_tags: int) -> "Iterator[Morning]":
        start_day, numbers, tag_bits = self._first_kept_day, self._numbers, self._tag_bits
        rmssds_ms, rates_bpm = self._figures
        end = min(len(numbers), last_day + 1 - start_day)
        for place in range(max(0, first_day - start_day), end):
            if numbers[place] and not tag_bits[place] & unwanted_tags:
                yield start_day + place, rmssds_ms[place], rates_bpm[place]

    def _make_room(self, first_kept_day: int, count: int) -> None:
        """Each of these has a place for every day, which holds 0 if the day has no morning."""
        self._first_kept_day = first_kept_day
        self._numbers = _zeros("I", count)
        self._figures = _zeros("f", count), _zeros("f", count)
        # A day has the tags of all its readings.
        self._tag_bits = _zeros("B", count)

    def _add(self, record: "Record") -> None:
        """Records come in the order of their numbers, but their days may be in any order."""
        first_day = self._first_kept_day
        if record.tags and first_day <= (tagged_day := record.local_day or 0) <= self.last_day:
            self._tag_bits[tagged_day - first_day] |= bits_of(record.tags)
        figures = self.figures_of(record)
        if not (figures and all(figures)) or record.left_out:
            return
        day, rmssd_ms, hr_bpm = figures
        place = day - first_day
        if first_day <= day <= self.last_day and not self._numbers[place]:
            self._numbers[place] = record.number
            self._figures[RMSSD][place], self._figures[HEART_RATE][place] = rmssd_ms, hr_bpm

    def _on(self, day: int, values: "array[Number]") -> "Number":
        place = day - self._first_kept_day
        return values[place] if 0 <= place < len(values) else 0


def _zeros(kind: str, count: int) -> "array[Any]":
    return array(kind, bytes(count * calcsize(kind)))
