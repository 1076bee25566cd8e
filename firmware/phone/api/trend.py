"""What the page opens with: the latest answer, and 90 days of mornings. Or the same of nights."""

from firmware.memory import heap
from firmware.phone.api.description import answers_of, describe, find_record
from firmware.phone.api.views import serve, subject_of
from firmware.records.answer import ONE_MORNING
from firmware.records.latest import future_numbers, latest_record
from firmware.records.mornings import HEART_RATE, RMSSD
from firmware.store import files

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from firmware.phone.api.call import Call, Data, Query, Reply
    from firmware.phone.api.views import Subject, Viewing
    from firmware.records.answers import Answers
    from firmware.records.mornings import Mornings
    from firmware.store.record import Record
    from firmware.ui.context import Context
    from firmware.work import Job

_DAYS = 90
# After a longer break the charts end with the last reading, so that none of them is empty.
_WEEK_DAYS = 7
_MOST_FUTURE_RECORDS = 5
_UNDATED = "Readings with no date are only in History."

# What was read ahead for the page's first request, by the revision of the files that it came from.
_ahead: "dict[int, Answers]" = {}


def trend(subject: "Subject", query: "Query") -> "Viewing":
    """Each of `days` has RMSSD and the heart rate, as `[value, 7-day mean in tenths, band]`.

    `future` has the numbers of records that are dated in the future.
    """
    archive, now, of_nights = subject.archive, subject.present, "nights" in query
    today = None if now.is_guess else now.day
    data: Data = {"today": today, "days": [], "remark": ""}
    if subject.person in archive.with_undated and not of_nights:
        data["remark"] = _UNDATED
    data["future"] = yield from future_numbers(archive, subject.person, now, _MOST_FUTURE_RECORDS)
    latest = yield from latest_record(archive, subject.person, of_nights, now)
    if not latest:
        return data
    series = yield from _read_series(subject, latest)
    if not of_nights:
        number = series.number_on(today or 0) or series.number_on(latest.local_day or 0)
        record = yield from find_record(archive, {"number": number or latest.number})
        data.update(answer=(yield from describe(subject, record)), caution=ONE_MORNING)
    last_day = _last_day(subject, latest)
    if any(series.between(last_day - _DAYS + 1, last_day)):
        data["first_day"] = last_day - _DAYS + 1
        data["days"] = _days(series, data["first_day"], last_day)
    return data


def _last_day(subject: "Subject", latest: "Record") -> int:
    day, now = latest.local_day or 0, subject.present
    today = None if now.is_guess else now.day
    if today and day <= today < day + _WEEK_DAYS:
        return today
    return day + 1 if latest.kind == "monitor" else day  # A night ends on the next day.


def _read_series(subject: "Subject", latest: "Record") -> "Generator[None, None, Mornings]":
    last_day, of_nights = _last_day(subject, latest), latest.kind == "monitor"
    return answers_of(subject).read(subject.person, of_nights, last_day - _DAYS + 1, last_day)


def _days(series: "Mornings", first_day: int, last_day: int) -> "Iterator[object]":
    """One at a time, since all of them would take 20 kB."""
    for day in range(first_day, last_day + 1):
        figures = []
        for figure in (RMSSD, HEART_RATE):
            value, mean = series.value(day, figure), series.week_mean(day, figure)
            tenths = round(10 * mean) if mean else None
            figures.append((round(value) if value else None, tenths, series.band(day, figure)))
        yield figures


def read_ahead(context: "Context") -> "Job":
    with heap.FewCollections():
        subject = yield from subject_of(context, context.config.person)
        _ahead.clear()
        _ahead[files.revision] = answers_of(subject)
        latest = yield from latest_record(subject.archive, subject.person, False, subject.present)
        if latest:
            yield from _read_series(subject, latest)


def send(call: "Call") -> "Reply":
    answers = _ahead.get(files.revision)
    _ahead.clear()
    return serve(trend, call, answers)
