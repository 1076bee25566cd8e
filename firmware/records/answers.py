"""Finds a record's answer: reads the earlier ones of its kind, and has it worded."""

from firmware.records import answer as wording
from firmware.records.kinds import kind_named, load
from firmware.records.mornings import Mornings
from firmware.store.record import ILL
from heart.figures.quality import POOR

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from firmware.records.answer import Answer
    from firmware.records.archive import Archive
    from firmware.records.present import Present
    from firmware.store.record import Record


def can_be_morning(record: "Record") -> bool:
    """Whether it could have a verdict, given a date."""
    return record.is_reading and (record.result or {})["quality"] != POOR


class Answers:
    """Run `prepare` for a record, and then ask for its `answer`.

    Where many are asked for in a row, it is quicker to read some days before or after each as well.
    """

    def __init__(self, archive: "Archive", days_before: int = 0, days_after: int = 0) -> None:
        self.archive = archive
        self._days_before, self._days_after = days_before, days_after
        # What was read last, by the person and the kind of record.
        self._series: dict[tuple[str, str], Mornings] = {}

    def read(
        self, person: str, of_nights: bool, first_day: int, last_day: int
    ) -> "Generator[None, None, Mornings]":
        """A job that returns the mornings or nights of at least these days, with their normals."""
        return self._read(person, "monitor" if of_nights else "hrv", first_day, last_day)

    def _read(
        self, person: str, kind: str, first_day: int, last_day: int
    ) -> "Generator[None, None, Mornings]":
        key = person, kind
        if self._covers(key, first_day, last_day):
            begun = self._series[key]
            yield from begun.read()
            if begun.is_read:  # Otherwise the job that began it has failed.
                return begun
        self._series.pop(key, None)  # The heap may not have room for both.
        series = _series_type(kind)(self.archive, person, first_day, last_day)
        self._series[key] = series
        yield from series.read()
        return series

    def forget(self) -> None:
        """Call after a change that could alter a verdict."""
        self._series.clear()

    def is_prepared(self, record: "Record") -> bool:
        if record.kind == "monitor":
            from firmware.records.nights import needs_summing_up

            if needs_summing_up(record):
                return False
        day = _day_of(record)
        return not day or bool(self._series_on(day, record))

    def prepare(self, record: "Record") -> "Generator[None, None, None]":
        if record.kind == "monitor":
            from firmware.records.nights import complete

            yield from self.archive.scan()
            yield from complete(record, self.archive)
        day = _day_of(record)
        if day and not self._series_on(day, record):
            first_day, last_day = day - self._days_before, day + self._days_after
            yield from self._read(record.person, record.kind, first_day, last_day)

    def answer(self, record: "Record", present: "Present | None" = None) -> "Answer":
        """Until the record has been prepared, its answer says that the meter is still at work."""
        series = self._series_on(_day_of(record), record)
        verdict = series.verdict(record) if series else None
        answer: Answer
        if own_wording := kind_named(record.kind).wording:
            answer = load("records", own_wording).answer_of(record, bool(series), verdict)
        elif can_be_morning(record):
            days_tags = series.tags_on(record.local_day or 0) if series else []
            is_ill = ILL in record.tags or ILL in days_tags
            answer = wording.of_reading(record, bool(series), verdict, is_ill)
        else:
            answer = wording.of_any_kind(record)
        if present and present.is_before(record):
            answer.is_in_future, answer.note = True, "Dated in the future"
        return answer

    def _series_on(self, day: "int | None", record: "Record") -> "Mornings | None":
        """Of the record's person and kind, if that day has been read."""
        key = record.person, record.kind
        if day and self._covers(key, day, day) and self._series[key].is_read:
            return self._series[key]
        return None

    def _covers(self, key: "tuple[str, str]", first_day: int, last_day: int) -> bool:
        series = self._series.get(key)
        return bool(series and series.first_day <= first_day and last_day <= series.last_day)


def _series_type(kind: str) -> "type[Mornings]":
    """Of a kind that has no series of its own, `Mornings` judges only plain readings."""
    own_series = kind_named(kind).series
    return load("records", own_series).Series if own_series else Mornings


def _day_of(record: "Record") -> "int | None":
    """The day that it would be judged for, if it can be judged."""
    figures = _series_type(record.kind).figures_of(record)
    return figures[0] if figures else None
