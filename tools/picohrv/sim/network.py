"""Wi-Fi, NTP, sockets, TLS and `urequests` as on a Pico W. Nothing leaves this computer."""

import errno
import select
import socket
import ssl
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from types import SimpleNamespace
from typing import Any

from picohrv.sim.clock import Clock

_NO_ADDRESS, _JOINING, _JOINED, _NO_NETWORK, _WRONG_PASSWORD = 2, 1, 3, -2, -3
_JOIN_US = 1_500_000
_EINPROGRESS = 115
_UNKNOWN_NAME = -2
# OpenSSL's reasons for refusing a certificate, in the words that the Pico's mbedTLS uses.
_COMPLAINTS = {
    9: "The certificate validity starts in the future",
    10: "The certificate validity has expired",
    62: "The certificate Common Name (CN) does not match with the expected CN",
}
_UNTRUSTED = "The certificate is not correctly signed by the trusted CA"


@dataclass
class Network:
    """The surroundings. Every name leads to 127.0.0.1, and only `ports` are open there."""

    ssid: str = "picohrv-sim"
    password: str = "stand-in password"
    ports: set[int] = field(default_factory=set)
    in_range: bool = True
    channel: int = 6
    gives_address: bool = True
    has_internet: bool = True
    mac: bytes = b"\x28\xcd\xc1\x00\x00\x01"
    # Unix time at the moment the board was switched on.
    epoch_s: float = field(default_factory=time.time)
    # Real time given to a server whenever the firmware finds nothing to read; virtual time races.
    patience_s: float = 0.01
    open_sockets: set["_Socket"] = field(default_factory=set)


def network_modules(
    network: Network, clock: Clock, set_time: Callable[[float], None], modules: dict[str, Any]
) -> dict[str, Any]:
    """`modules` is the board's `sys.modules`, where `urequests` looks for `tls` at each call."""
    wlan = _Wlan(network, clock)

    def look_up(_host: str, port: int) -> list[tuple[Any, ...]]:
        if not wlan.isconnected():
            raise OSError(_UNKNOWN_NAME)
        return [(0, 0, 0, "", port)]

    def set_time_by_ntp() -> None:
        if not (wlan.isconnected() and network.has_internet):
            clock.advance(2_000_000)
            raise OSError(errno.ETIMEDOUT)
        set_time(network.epoch_s + clock.now_us / 1e6)

    sockets = SimpleNamespace(getaddrinfo=look_up, socket=lambda *_: _Socket(network))
    return {
        "network": SimpleNamespace(
            WLAN=lambda _interface: wlan,
            country=partial(setattr, wlan, "country"),
            STA_IF=0,
            STAT_NO_AP_FOUND=_NO_NETWORK,
            STAT_WRONG_PASSWORD=_WRONG_PASSWORD,
        ),
        "ntptime": SimpleNamespace(settime=set_time_by_ntp),
        "usocket": sockets,
        "uerrno": SimpleNamespace(EINPROGRESS=_EINPROGRESS),
        "uselect": SimpleNamespace(
            poll=partial(_Poll, clock), POLLIN=1, POLLOUT=4, POLLERR=8, POLLHUP=16
        ),
        "tls": SimpleNamespace(SSLContext=_TlsContext, PROTOCOL_TLS_CLIENT=0, CERT_REQUIRED=2),
        "urequests": SimpleNamespace(request=partial(_request, sockets, modules)),
    }


class _Wlan:
    def __init__(self, network: Network, clock: Clock) -> None:
        self.country = "XX"
        self._network = network
        self._clock = clock
        self._active = False
        self._login: tuple[str, str] | None = None
        self._ready_us = 0

    def active(self, on: bool = False) -> bool:
        self._active |= on
        return self._active

    def connect(self, ssid: str, password: str) -> None:
        self._login = ssid, password
        self._ready_us = self._clock.now_us + _JOIN_US

    def disconnect(self) -> None:
        self._login = None

    def config(self, _name: str) -> bytes:
        return self._network.mac

    def isconnected(self) -> bool:
        return self.status() == _JOINED

    def status(self) -> int:
        network = self._network
        if self._login is None:
            return 0
        if self._clock.now_us < self._ready_us:
            return _JOINING
        allowed = network.channel <= 11 or self.country not in ("XX", "US", "CA")
        if not (network.in_range and allowed and self._login[0] == network.ssid):
            return _NO_NETWORK
        if self._login[1] != network.password:
            return _WRONG_PASSWORD
        return _JOINED if network.gives_address else _NO_ADDRESS


class _Socket:
    """Never blocks: a read or write that would gives None, as in MicroPython."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.stream = socket.socket()
        self.stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        network.open_sockets.add(self)

    def setblocking(self, _blocking: bool) -> None:
        pass

    def connect(self, port: int) -> None:
        if port not in self.network.ports:
            raise OSError(errno.ECONNRESET)
        self.stream.connect(("127.0.0.1", port))
        self.stream.setblocking(False)

    def read(self, count: int) -> bytes | None:
        data: bytes | None = self._try(self.stream.recv, count)
        return data

    def write(self, data: bytes) -> int | None:
        count: int | None = self._try(self.stream.send, data)
        return count

    def is_readable(self, patience_s: float) -> bool:
        ready = select.select([self.stream], [], [], patience_s)[0]
        return bool(ready) or not self.network.in_range

    def close(self) -> None:
        self.stream.close()
        self.network.open_sockets.discard(self)

    def _try(self, action: Callable[[Any], Any], argument: Any) -> Any:
        if not self.network.in_range:
            raise OSError(errno.ECONNABORTED)
        try:
            return action(argument)
        except (BlockingIOError, ssl.SSLWantReadError, ssl.SSLWantWriteError):
            self.is_readable(self.network.patience_s)
            return None
        except ssl.SSLCertVerificationError as error:
            raise ValueError(_COMPLAINTS.get(error.verify_code, _UNTRUSTED)) from None


class _Poll:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock

    def register(self, watched: _Socket, events: int) -> None:
        self._socket = watched
        self._for_reading = bool(events & 1)

    def poll(self, timeout_ms: int) -> list[tuple[_Socket, int]]:
        if not self._for_reading:
            return [(self._socket, 4)]
        if self._socket.is_readable(self._socket.network.patience_s * (1 + timeout_ms / 20)):
            return [(self._socket, 1)]
        self._clock.advance(1000 * timeout_ms)
        return []


class _TlsContext:
    def __init__(self, _protocol: int) -> None:
        self.verify_mode = 0
        self._context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)

    def load_verify_locations(self, root: bytes) -> None:
        try:
            self._context.load_verify_locations(cadata=root)
        except ssl.SSLError:
            raise ValueError("invalid cert") from None

    def wrap_socket(self, plain: _Socket, **options: Any) -> _Socket:
        self._context.check_hostname = bool(self.verify_mode)
        self._context.verify_mode = ssl.VerifyMode(self.verify_mode)
        plain.stream = self._context.wrap_socket(plain.stream, **options)
        return plain


def _request(
    sockets: SimpleNamespace,
    modules: dict[str, Any],
    method: str,
    url: str,
    data: bytes,
    headers: dict[str, str],
    timeout: int,
    parse_headers: Callable[[bytes, object], None],
) -> SimpleNamespace:
    """Makes the calls on `tls` and on the socket that the `urequests` in the Pico's image makes."""
    authority, _, path = url.removeprefix("https://").partition("/")
    host, _, port = authority.partition(":")
    address = sockets.getaddrinfo(host, int(port or 443))[0][-1]
    stream = sockets.socket()
    try:
        stream.connect(address)
        context = modules["tls"].SSLContext(modules["tls"].PROTOCOL_TLS_CLIENT)
        context.verify_mode = 0
        stream = context.wrap_socket(stream, server_hostname=host)
        sent = {**headers, "Host": host, "Content-Length": len(data), "Connection": "close"}
        stream.write(f"{method} /{path} HTTP/1.0\r\n")
        stream.write("".join(f"{name}: {value}\r\n" for name, value in sent.items()) + "\r\n")
        stream.write(data)
        _, status, *_ = stream.readline().split()
        while (line := stream.readline()) != b"\r\n":
            parse_headers(line, {})
        return SimpleNamespace(status_code=int(status), content=stream.read())
    except OSError:
        stream.close()
        raise
