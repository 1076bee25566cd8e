"""The part of `aioble` and `asyncio` that the firmware uses, on a radio that only keeps notes."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any

from picohrv.sim.clock import Clock


@dataclass
class Service:
    uuid: int
    characteristics: list["Characteristic"] = field(default_factory=list)


class Characteristic:
    def __init__(
        self,
        service: Service,
        uuid: int,
        read: bool = False,
        notify: bool = False,
        initial: bytes = b"",
    ) -> None:
        self.uuid, self.readable, self.notifies, self.initial = uuid, read, notify, initial
        service.characteristics.append(self)

    def notify(self, connection: "Connection", value: bytes) -> None:
        connection.notifications.append((self.uuid, value))


@dataclass
class Connection:
    up: bool = True
    notifications: list[tuple[int, bytes]] = field(default_factory=list)

    def is_connected(self) -> bool:
        return self.up


class Radio:
    """`advertisement` holds what is being advertised, if anything."""

    def __init__(self) -> None:
        self.services: tuple[Service, ...] = ()
        self.advertisement: dict[str, Any] | None = None
        self._caller: Connection | None = None

    def connect(self) -> Connection:
        """A phone answers the advertisement."""
        if self.advertisement is None:
            raise ConnectionError("the meter is not advertising")
        self._caller = Connection()
        return self._caller

    def modules(
        self, clock: Clock, loop: Callable[[], asyncio.AbstractEventLoop]
    ) -> dict[str, Any]:
        async def sleep_ms(duration_ms: int) -> None:
            due_us = clock.now_us + 1000 * duration_ms
            await asyncio.sleep(0)
            while clock.now_us < due_us:
                await asyncio.sleep(0)

        aioble = SimpleNamespace(
            Service=Service,
            Characteristic=Characteristic,
            register_services=lambda *services: setattr(self, "services", services),
            config=lambda gap_name: None,
            advertise=self._advertise,
            stop=lambda: setattr(self, "services", ()),
        )
        return {
            "aioble": aioble,
            "asyncio": SimpleNamespace(get_event_loop=loop, sleep_ms=sleep_ms),
            "bluetooth": SimpleNamespace(UUID=int),
        }

    async def _advertise(self, _interval_us: int, **fields: Any) -> Connection | None:
        self.advertisement = fields
        try:
            while self._caller is None:
                await asyncio.sleep(0)
            return self._caller
        except asyncio.CancelledError:
            return None
        finally:
            self.advertisement = self._caller = None
