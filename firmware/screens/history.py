"""History: saved records, newest first, and what can be done with one."""

from firmware.store import history
from firmware.store.files import StoreError
from firmware.store.outbox import KUBIOS
from firmware.store.time_zone import TimeZone
from firmware.ui import words
from firmware.ui.canvas import BODY_TOP, LEFT, LINE_HEIGHT, WIDTH, Canvas
from firmware.ui.listing import BACK, Choices, Listing
from firmware.ui.pager import Pager, notice, text_pages

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.context import Context
    from firmware.store.history import Entry
    from firmware.store.record import Record
    from firmware.ui.screen import Screen

# Only this many rows around the selected one are in memory, however long the history is.
_KEPT_ROWS = 12


def open_screen(context: "Context") -> "Screen":
    listing = History(context)
    if listing.row(0):
        return listing
    return notice(
        context, "History", "Nothing is saved yet. Measure with HRV, and it will be here."
    )


class History(Listing):
    def __init__(self, context: "Context") -> None:
        super().__init__(context, "History")
        self._zone = TimeZone(context.config["time_zone"])
        self._rows: list[tuple[int, str, str]] = []
        self._first_index = 0

    def row(self, index: int) -> "tuple[str, str] | None":
        rows = self._rows
        while index < self._first_index:
            newer = self._describe(next(history.oldest_first(rows[0][0])))
            rows.insert(0, newer)
            del rows[_KEPT_ROWS:]
            self._first_index -= 1
        if index >= self._first_index + len(rows):
            for entry in history.newest_first(rows[-1][0] if rows else history.NEWEST):
                rows.append(self._describe(entry))
                if len(rows) > _KEPT_ROWS:
                    del rows[0]
                    self._first_index += 1
                if index < self._first_index + len(rows):
                    break
            else:
                return None
        return rows[index - self._first_index][1:]

    def choose(self, index: int) -> None:
        self.context.screens.open(_Saved(self, self._rows[index - self._first_index][0]))

    def start_over(self) -> None:
        self._rows.clear()
        self._first_index = self.selected = 0

    def _describe(self, entry: "Entry") -> "tuple[int, str, str]":
        number, record = entry
        if not record:
            return number, "Damaged record", ""
        if record.details:
            kind = str(record.details.get("kind"))
            what = kind[:1].upper() + kind[1:]
        else:
            what = words.whole(record.result["rmssd_ms"] if record.result else None) + " ms"
            if record.person:
                what = record.person[:5] + " " + what
        return number, words.date_and_time(record.time_s, self._zone), what


class _Saved(Pager):
    """A record's pages, and after them one from which a press opens what can be done with it."""

    def __init__(self, listing: History, number: int) -> None:
        from firmware.screens.pages.record import RecordScreen

        self._listing = listing
        self._number = number
        self._record = record = history.get(number)
        if record:
            pages = RecordScreen(listing.context, record, []).pages
        else:
            text = "This record is damaged, or from newer firmware. The others are not affected."
            pages = text_pages("Cannot be read", text)
        super().__init__(listing.context, pages + [(f"Record {number}", self._draw_about)])

    def press(self) -> None:
        if self.index < len(self.pages) - 1:
            super().press()
            return
        rows = [
            ("Delete", lambda: self._confirm("Delete this record?", self._number)),
            ("Delete this and all older", lambda: self._confirm("Delete all up to here?", 0)),
        ]
        record = self._record
        if record and record.result and not record.result["kubios"]:
            rows.insert(0, ("Send to Kubios", lambda: self._send(record)))
        self.context.screens.replace(Choices(self.context, f"Record {self._number}", rows))

    def _draw_about(self, canvas: Canvas) -> None:
        record = self._record
        if record:
            zone = TimeZone(self.context.config["time_zone"])
            queued = self._number in self.context.courier.outbox.waiting(KUBIOS)
            lines = (
                words.date_and_time(record.time_s, zone, with_year=True),
                record.person,
                "Waiting to go to Kubios" if queued else "",
            )
            for index, line in enumerate([line for line in lines if line]):
                canvas.row(line, "", BODY_TOP + LINE_HEIGHT * index)
        canvas.pill(LEFT, 51, WIDTH - 2 * LEFT, 12)
        canvas.write_centred("Press to send or delete", 53)

    def _send(self, record: "Record") -> None:
        from firmware.screens.pages.record import upload

        if self.context.config.has_kubios:
            self.context.courier.outbox.change(record.number, [KUBIOS], [])
        self.context.screens.replace(upload(self.context, record, []))

    def _confirm(self, question: str, oldest: int) -> None:
        confirmation = Choices(
            self.context, question, [("Yes, delete", lambda: self._delete(oldest))]
        )
        confirmation.selected = BACK
        self.context.screens.replace(confirmation)

    def _delete(self, oldest: int) -> None:
        context = self.context
        self._listing.start_over()
        try:
            context.courier.outbox.forget(oldest, self._number)
            history.delete(oldest, self._number)
        except StoreError as error:
            context.screens.replace(notice(context, "Not deleted", str(error)))
        else:
            context.screens.close()
