"""Saving a record, sending it to Kubios, and the screen that shows it."""

from firmware.net import steps
from firmware.screens.pages import figures
from firmware.screens.pages.trend import Trend
from firmware.store.files import StoreError, room_bytes
from firmware.store.outbox import KUBIOS
from firmware.store.record import Record
from firmware.store.time_zone import TimeZone
from firmware.ui.pager import Pager, text_pages
from firmware.ui.progress import CancelledError, Progress
from heart.measurement import is_reliable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.context import Context
    from firmware.ui.pager import Page
    from firmware.ui.screen import Screen

# Room for about a hundred more one-minute results.
_NEARLY_FULL_BYTES = 20_480
_UPLOAD_STEPS = (steps.JOINING, steps.SETTING_CLOCK, steps.SIGNING_IN, steps.ANALYSING)


def save(context: "Context", record: Record, for_kubios: bool = False) -> "list[Page]":
    """Returns pages with anything that the user should know about it."""
    config = context.config
    try:
        context.courier.save(record, for_kubios)
        if record.person != config.person:
            config.choose("person", record.person)
    except StoreError as error:
        return text_pages("Not saved", str(error))
    if room_bytes() < _NEARLY_FULL_BYTES:
        return text_pages("Saved", "The memory is nearly full. Delete old results in History.")
    return []


def upload(context: "Context", record: Record, notices: "list[Page]") -> "Screen":
    """A screen that has Kubios analyse the record, and then gives way to the result."""
    if not context.config.has_kubios:
        text = "Kubios is not set up. Run picohrv setup on a computer. Turn for your result."
        return RecordScreen(context, record, text_pages("Not sent", text) + notices)
    courier = context.courier

    def on_end(error: "Exception | None") -> None:
        pages = notices
        if isinstance(error, CancelledError):
            courier.outbox.change(record.number, [], [KUBIOS])
        if error:
            courier.retry_later()
            queued = record.number in courier.outbox.waiting(KUBIOS)
            text = str(error) + (" It will be sent later." if queued else "")
            title = "Not saved" if isinstance(error, StoreError) else "Not sent"
            pages = text_pages(title, text + " Turn for your result.") + notices
        context.screens.replace(RecordScreen(context, record, pages))

    return Progress(context, "Kubios", _UPLOAD_STEPS, courier.analyse(record), on_end)


class RecordScreen(Pager):
    def __init__(self, context: "Context", record: Record, notices: "list[Page]") -> None:
        pages = list(notices)
        zone = TimeZone(context.config["time_zone"])
        result = record.result
        if record.details:
            from firmware.screens.pages.details import pages_of

            pages += pages_of(record, zone)
        if result:
            if not is_reliable(result):
                text = "Many beats were uneven or disturbed, so these figures may be off."
                pages += text_pages("Unreliable", text + " Turn to see them.")
            if result["kubios"]:
                pages.append(("Kubios Cloud", lambda canvas: figures.draw_kubios(canvas, result)))
            pages += [
                (
                    record.person or "Result",
                    lambda canvas: figures.draw_main_figures(canvas, result),
                ),
                ("Balance (estimate)", lambda canvas: figures.draw_estimate(canvas, result)),
            ]
            if not record.details and is_reliable(result):
                pages.append(("RMSSD trend, ms", Trend(record, zone).draw))
            pages.append(("Details", lambda canvas: figures.draw_details(canvas, result)))
        super().__init__(context, pages)
