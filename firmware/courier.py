"""Takes results from the store to the network: on request, or by itself while the meter is idle.

The network modules are imported when they are needed, which keeps start-up short.
"""

import time
from time import ticks_add, ticks_diff, ticks_ms

from firmware import clock
from firmware.net.error import NetError, RejectedError
from firmware.store.files import StoreError
from firmware.store.outbox import COURSE, HOME, KUBIOS, Outbox

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import Any

    from firmware.console import Console
    from firmware.net.home import Home
    from firmware.store.config import Config
    from firmware.store.record import Record

_FIRST_RETRY_MS = 30_000
_LONGEST_RETRY_MS = 600_000


class Courier:
    def __init__(self, config: "Config", console: "Console") -> None:
        self.outbox = Outbox()
        self._config = config
        self._console = console
        self._home: Home | None = None
        self._round: Generator[str, None, None] | None = None
        self._retry_at_ms: int | None = None
        self._retry_ms = _FIRST_RETRY_MS
        # Number and clock reading of each record saved before the clock was set.
        self._undated: dict[int, int] = {}

    def save(self, record: "Record", for_kubios: bool = False) -> None:
        """Date a new record, tell the console, save it and queue it. May raise StoreError."""
        from firmware.store import history

        record.time_s = clock.now_s()
        if record.result:
            self._console.event("result", record.result)
        history.add(record)
        if record.time_s is None:
            self._undated[record.number] = time.time()
        destinations = [KUBIOS] if for_kubios and self._config.has_kubios else []
        if self._config.publishes and record.result:
            destinations.append(HOME)
        self.outbox.change(record.number, destinations, [])
        self._retry_at_ms = None

    def connect(self) -> "Generator[str, None, None]":
        """Get online, as far as the config asks for. NetError says what stood in the way."""
        yield from self._go_online(needs_clock=False)
        if self._config.publishes and not self._home:
            from firmware.net.home import Home

            home = Home(self._config)
            try:
                yield from home.open()
                self._home = home
            finally:
                if not self._home:
                    home.broker.close()

    def analyse(self, record: "Record") -> "Generator[str, None, None]":
        """Have Kubios analyse a record, and keep the answer with it."""
        assert record.result
        config = self._config
        by_proxy = config["kubios_proxy"]
        yield from self._go_online(needs_clock=not by_proxy)
        if by_proxy:
            from firmware.net.proxy import analyse
        else:
            from firmware.net.kubios import analyse
        try:
            record.result["kubios"] = yield from analyse(config, record.intervals().ppi_ms)
        except RejectedError:
            self.outbox.change(record.number, [], [KUBIOS])
            raise
        self._console.event("result", record.result)
        self._keep_answer(record)

    def announce(self, topic: str, payload: "Any") -> None:
        """Publish on one of the meter's own topics, if connected. It does not wait."""
        if self._home:
            try:
                self._home.publish(topic, payload)
            except NetError:
                self._hang_up()

    @property
    def busy(self) -> bool:
        return self._round is not None

    @property
    def wants_connection(self) -> bool:
        config = self._config
        lacking = clock.now_s() is None or (config.publishes and not self._home)
        return bool(config["wifi_ssid"] and lacking)

    def tick(self, idle: bool) -> None:
        """Take one step of a delivery round. Steps can block, so there are none unless `idle`."""
        if self._home:
            try:
                self._home.broker.poll()
            except NetError:
                self._hang_up()
        if not idle:
            self.pause()
        elif self._round or self._is_due():
            self._round = self._round or self._deliver()
            try:
                next(self._round)
            except StopIteration:
                self._round = None

    def pause(self) -> None:
        if self._round:
            self._round.close()
            self._round = None

    def retry_later(self) -> None:
        self._retry_at_ms = ticks_add(ticks_ms(), self._retry_ms)
        self._retry_ms = min(2 * self._retry_ms, _LONGEST_RETRY_MS)

    def _is_due(self) -> bool:
        if not self._config["wifi_ssid"]:
            return False
        if self._retry_at_ms is not None and ticks_diff(self._retry_at_ms, ticks_ms()) > 0:
            return False
        self._retry_at_ms = None
        return self.wants_connection or any(self.outbox.waiting(to) for to in self._destinations())

    def _destinations(self) -> "list[str]":
        config = self._config
        in_use = (config.has_kubios, config.has_kubios and config["kubios_proxy"], config.publishes)
        return [to for to, used in zip((KUBIOS, COURSE, HOME), in_use) if used]

    def _deliver(self) -> "Generator[str, None, None]":
        """One round. A destination that fails does not hold up the others."""
        self.retry_later()
        if not (yield from self._attempt(self._go_online(needs_clock=False))):
            return
        all_went = yield from self._attempt(self.connect())
        for destination in self._destinations():
            all_went &= yield from self._attempt(self._empty(destination))
        if all_went and not self.wants_connection:
            self._retry_at_ms = None
            self._retry_ms = _FIRST_RETRY_MS

    def _attempt(self, work: "Iterator[str]") -> "Generator[str, None, bool]":
        try:
            yield from work
        except (NetError, StoreError) as error:
            self._console.say(f"not sent: {error}")
            return False
        return True

    def _empty(self, destination: str) -> "Iterator[str]":
        from firmware.store import history

        while waiting := self.outbox.waiting(destination):
            number = waiting[0]
            record = history.get(number)
            if record and record.result:
                yield from self._send(record, destination)
            self.outbox.change(number, [], [destination])

    def _send(self, record: "Record", destination: str) -> "Iterator[str]":
        assert record.result
        if destination == KUBIOS and not record.result["kubios"]:
            yield from self.analyse(record)
        elif destination == COURSE and record.result["kubios"]:
            from firmware.net.proxy import report

            yield from report(self._config, record)
        elif destination == HOME:
            if not self._home:
                raise NetError("There is no connection to the MQTT broker.")
            message = dict(record.result, number=record.number, time=record.time_s)
            message.update(person=record.person, experiment=record.details)
            yield from self._home.publish("result", message, retain=True)

    def _keep_answer(self, record: "Record") -> None:
        from firmware.store import history

        saved = history.get(record.number)
        if saved:
            record.time_s = saved.time_s
            history.update(record)
            onward = [to for to in self._destinations() if to != KUBIOS]
            self.outbox.change(record.number, onward, [KUBIOS])

    def _go_online(self, needs_clock: bool) -> "Iterator[str]":
        from firmware.net import wifi

        yield from wifi.join(self._config)
        if clock.now_s() is not None:
            return
        try:
            for step in wifi.set_clock(self._config):
                yield step
                unset_s = time.time()
        except NetError:
            # A classroom network may have no way out. Only a certificate needs the date.
            if needs_clock:
                raise
        else:
            self._date_records(time.time() - unset_s)

    def _date_records(self, clock_jump_s: int) -> None:
        from firmware.store import history

        while self._undated:
            number, reading_s = self._undated.popitem()
            record = history.get(number)
            if record and record.time_s is None:
                record.time_s = reading_s + clock_jump_s
                history.update(record)

    def _hang_up(self) -> None:
        if self._home:
            self._home.broker.close()
            self._home = None
