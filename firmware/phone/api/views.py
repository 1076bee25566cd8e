"""What the page's views of one person's records share. `picohrv pull` runs the same views.

A view is a job of `(subject, query)` that returns what the page is sent.
"""

from firmware.memory import heap
from firmware.phone.api.call import json_pieces
from firmware.records import archive
from firmware.records.present import present

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from firmware.phone.api.call import Call, Data, Query, Reply
    from firmware.records.answers import Answers
    from firmware.records.archive import Archive
    from firmware.records.present import Present
    from firmware.ui.context import Context

    Viewing = Generator[None, None, Data]


class Subject:
    """The person whose records are shown, and the moment that they are shown at."""

    def __init__(self, person: str, stored: "Archive", now: "Present") -> None:
        self.person = person
        self.archive = stored
        self.present = now
        # Only the views that give verdicts have these, and load their code.
        self.answers: Answers | None = None


def subject_of(context: "Context", person: str) -> "Generator[None, None, Subject]":
    stored = archive.on_flash
    yield from stored.scan()
    now = present(context.clock)
    if not now.day:
        from firmware.records.latest import guess_present

        now = guess_present(stored)
    return Subject(person, stored, now)


def serve(
    view: "Callable[[Subject, Query], Viewing]", call: "Call", answers: "Answers | None" = None
) -> "Reply":
    """Every reply says whose records it has, and who else could be chosen."""
    config = call.context.config
    person = call.query.get("person", config.person)
    with heap.FewCollections():
        subject = yield from subject_of(call.context, person)
        subject.answers = answers
        data = yield from view(subject, call.query)
        data.update(person=person, people=subject.archive.people(config["people"]))
        del subject, answers
        yield from json_pieces(data)
