"""history.csv, as `picohrv pull` writes it."""

from firmware.memory import heap
from firmware.records import archive
from firmware.records.history_table import HistoryTable, line_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.phone.api.call import Call, Reply

# The mornings of so many days are in the heap at a time.
_DAYS_AT_ONCE = 183


def send(call: "Call") -> "Reply":
    context, stored = call.context, archive.on_flash
    with heap.FewCollections():
        yield from stored.scan()
        table = HistoryTable(stored, context.board_id(), context.config["name"], _DAYS_AT_ONCE)
        yield table.heading()
        for record in stored.oldest_first():
            yield line_of((yield from table.entry(record)))
