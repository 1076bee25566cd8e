"""A person's mornings for a training diary, as `picohrv pull` writes them."""

from firmware.phone.api.views import subject_of
from firmware.phone.http.refused import Refused
from firmware.records import diary

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.phone.api.call import Call, Reply


def send(call: "Call") -> "Reply":
    """The query has the diary that it is `for`, and the `person`."""
    name, person = call.query.get("for", ""), call.query.get("person", call.context.config.person)
    if name not in diary.DIARIES:
        raise Refused(400, "The diaries are: " + ", ".join(sorted(diary.DIARIES)) + ".")
    subject = yield from subject_of(call.context, person)
    yield from diary.lines(name, subject.archive, person, subject.present)
