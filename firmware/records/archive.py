"""The whole history, for work that looks through months of it. It is on the flash, or a copy.

Any record can have any date, since a clock can be wrong. So every file is looked through once, and
after that only the files with the wanted days are read. Only the wanted records of one file are in
the heap at a time, and each is taken off their list as it is used.
"""

from array import array

from firmware.store import files, history_files, record, register

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import Any

    from firmware.store.files import Storage
    from firmware.store.record import Record
    from firmware.store.register import Register

# A rough day is in UTC, which can be one off, and a night belongs to the day after it began.
_MARGIN_DAYS = 2
# Of so many latest records, most have the right date.
_RECENT_RECORDS = 9
# Later than any day, and still a small integer on the Pico.
NEVER = 0x3FFFFFF0


class Archive:
    """Run `scan` first. It does nothing if no file has changed since the last time."""

    def __init__(self, storage: "Storage" = files, zone_in_force: str = "") -> None:
        """`zone_in_force` is for copies from a meter that has not noted its first zone yet."""
        self.storage = storage
        self._zone_in_force = zone_in_force
        self._revision: int | None = None

    def scan(self) -> "Generator[None, None, None]":
        if self._revision != self.storage.revision:
            revision = self.storage.revision
            self._begin((yield from history_files.list_files(self.storage)))
            self._revision = revision
        while len(self._first_days) < len(self._files):  # Another job may be doing the same.
            self._scan_file(self._files[len(self._first_days)])
            yield

    def oldest_first(self, after: int = 0) -> "Iterator[Record]":
        """The records that can be read, from the number after this on."""
        for first in self._files[self._index_of_file_holding(after + 1) :]:
            stored = [frame for frame in self._frames_in(first) if record.number_of(frame) > after]
            while stored:
                if found := self._unpack(stored.pop(0), False):
                    yield found

    def newest_first(
        self, person: str, before: int, has_details: "bool | None" = None
    ) -> "Iterator[Record | None]":
        """One person's records with numbers under `before`, and None between steps of work."""
        for first in reversed(self._files[: self._index_of_file_holding(before - 1) + 1]):
            yield None
            stored = [
                frame
                for frame in self._frames_in(first)
                if record.number_of(frame) < before and self._matches(frame, person, has_details)
            ]
            while stored:
                yield self._unpack(stored.pop(), False)

    def around(
        self, person: str, has_details: "bool | None", first_day: int, last_day: int
    ) -> "Iterator[Record | None]":
        """Brief records of these days and a few more, and None between steps of work.

        With `has_details` False they are plain readings, and with None they are of any kind.
        """
        days = range(first_day - _MARGIN_DAYS, last_day + _MARGIN_DAYS + 1)
        for first, earliest, latest in zip(self._files, self._first_days, self._last_days):
            if earliest < days.stop and latest >= days.start:
                yield None
                stored = [
                    record.without_intervals(frame)
                    for frame in self._frames_in(first)
                    if self._matches(frame, person, has_details, days)
                ]
                while stored:
                    yield self._unpack(stored.pop(0), True)

    def people(self, listed: "tuple[str, ...]") -> "list[str]":
        """The people that the meter lists, or the nameless one, and then others with records."""
        names = list(listed) or [""]
        return names + sorted([name for name in self.counts if name not in names])

    def latest_rough_day(self, until: int) -> int:
        """No record has a day between this one and `until`. It is 0 if none is that early."""
        days = [
            min(latest + _MARGIN_DAYS, until)
            for earliest, latest in zip(self._first_days, self._last_days)
            if earliest - _MARGIN_DAYS <= until
        ]
        return max(days or [0])

    def store_details(self, changed: "Record") -> None:
        """Keep details that were slow to work out: on the flash if they fit, or else in memory."""
        if self.storage is files:
            from firmware.store import history

            is_up_to_date = self._revision == files.revision
            try:
                history.amend(changed.number, details=changed.details)
                return
            except files.StoreError:
                pass
            finally:
                if is_up_to_date:  # No day and no person has changed.
                    self._revision = files.revision
        self._unstored_details[changed.number] = changed.details

    def _begin(self, file_numbers: "list[int]") -> None:
        self.register: Register = register.read(self.storage)
        self.register.first_zone = self.register.first_zone or self._zone_in_force
        # How many records each person has, and who has readings with no date.
        self.counts: dict[str, int] = {}
        self.with_undated: set[str] = set()
        self._files = file_numbers
        # For each file, the earliest and the latest rough day in it.
        self._first_days, self._last_days = array("I"), array("I")
        # The rough days of the last few records that have one, in the order of saving.
        self.recent_days: list[int] = []
        # Who owns each saved name and index today.
        self._people: dict[tuple[bytes, int], str] = {}
        self._unstored_details: dict[int, Any] = {}

    def _scan_file(self, first: int) -> None:
        days, counts = [], self.counts
        for frame in self._frames_in(first):
            head = record.peek(frame)
            if not head:
                continue
            owner, rough_day, has_details = head
            if owner not in self._people:
                saved_name, index = owner
                try:
                    self._people[owner] = self.register.owner_of(saved_name.decode(), index)
                except UnicodeError:
                    continue
            person = self._people[owner]
            counts[person] = counts.get(person, 0) + 1
            if rough_day:
                days.append(rough_day)
            elif not has_details:
                self.with_undated.add(person)
        self._first_days.append(min(days or [NEVER]))
        self._last_days.append(max(days or [0]))
        self.recent_days = (self.recent_days + days)[-_RECENT_RECORDS:]

    def _frames_in(self, first: int) -> "Iterator[bytes]":
        return history_files.good_frames(first, self.storage)

    def _matches(
        self, frame: bytes, person: str, has_details: "bool | None", days: "range | None" = None
    ) -> bool:
        """Whether it is this person's, of that kind, and with a rough day among `days`."""
        head = record.peek(frame)
        if not head:
            return False
        owner, rough_day, it_has_details = head
        # MicroPython answers `in` by going through the whole range.
        is_in_days = days is None or days.start <= rough_day < days.stop
        is_theirs = self._people.get(owner) == person
        return is_theirs and is_in_days and has_details in (None, it_has_details)

    def _unpack(self, frame: bytes, is_brief: bool) -> "Record | None":
        found = self.register.unpack(frame, is_brief)
        if found and found.number in self._unstored_details:
            found.details = self._unstored_details[found.number]
        return found

    def _index_of_file_holding(self, number: int) -> int:
        return max(0, len([first for first in self._files if first <= number]) - 1)


# It is shared, so that one scan serves all who look, until this code leaves the heap.
on_flash = Archive()
