"""One client's socket. No client may keep the meter waiting for long.

The last byte of a request's head is left unread until the reply is complete. lwIP, the Pico's
network stack, resets a connection that is closed with bytes unread, and frees its memory at once.
After an ordinary close it would hold what the phone has not received for 10 s more.
"""

from errno import EAGAIN
from time import ticks_diff, ticks_ms

from firmware.phone.http.refused import Refused
from firmware.phone.http.request import HEAD_LIMIT_BYTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    # MicroPython's socket, which has `read` and `write` unlike CPython's.
    Socket = Any

WAITING = "waiting"

# From connecting until the whole head has come.
_HEAD_LIMIT_MS = 5000
# A phone on weak Wi-Fi sends a lost packet again well within this.
_SILENCE_LIMIT_MS = 10_000
# Enough for the largest restore.
_WHOLE_LIMIT_MS = 600_000
# After a refusal, a client that pauses this long has no more to send.
_LINGER_MS = 300
# One TCP segment of lwIP.
SEGMENT_BYTES = 800
# The flag MSG_PEEK, with which `recv` shows what has come but leaves it unread.
_PEEK = 1
_END_OF_HEAD = b"\r\n\r\n"
# The largest number that takes no heap.
_ANY_AMOUNT = 0x3FFFFFFF


class GoneError(Exception):
    """The client has hung up, or has stopped listening."""


class Connection:
    def __init__(self, socket: "Socket") -> None:
        socket.setblocking(False)
        self.socket = socket
        self.has_key = self.has_replied = False
        self.length = self.sent_bytes = 0
        # How much of the request is still to be read. Until its head is understood, any amount.
        self._unread = _ANY_AMOUNT
        self._holds_last_byte = self._is_buffer_full = False
        # Emptying it keeps its memory, so that sending leaves no garbage.
        self._unsent = bytearray()
        self._opened_ms = self.heard_ms = ticks_ms()

    def read_head(self) -> "Generator[str, None, bytes]":
        head = b""
        while True:
            if len(head) >= HEAD_LIMIT_BYTES:
                raise Refused(431, f"The request's head is longer than {HEAD_LIMIT_BYTES} bytes.")
            if ticks_diff(ticks_ms(), self._opened_ms) > _HEAD_LIMIT_MS:
                # A browser keeps spare connections, and would take a refusal for its next reply.
                raise _too_slow() if head else GoneError()
            more = self._peek(min(SEGMENT_BYTES, HEAD_LIMIT_BYTES - len(head)))
            if not more:
                yield WAITING
            elif (end := (head + more).find(_END_OF_HEAD)) < 0:
                head += self._receive(len(more)) or b""
            else:
                self._receive(end + len(_END_OF_HEAD) - 1 - len(head))
                self._holds_last_byte = True
                return (head + more)[:end]

    def expect(self, length: int) -> None:
        self.length = self._unread = length

    def read(self, count: int) -> "bytes | None":
        """None while nothing has come, and no bytes at the end."""
        if self._holds_last_byte:
            self._holds_last_byte = False
            self._receive(1)
        data = self._receive(min(count, self._unread))
        if data:
            self._unread -= len(data)
        if self._is_overdue(data is None):
            raise _too_slow()
        return data

    def write(self, *pieces: bytes) -> "Generator[str, None, None]":
        """Sends whole segments only. Call `flush` at the end of the reply.

        A shorter one takes as much of lwIP's memory. If a phone leaves, that would run out before
        the send buffer is full, and the next write would then block for 10 s.
        """
        self.has_replied = True
        for piece in pieces:
            rest: bytes | memoryview = piece
            while len(rest) >= (room_bytes := SEGMENT_BYTES - len(self._unsent)):
                rest = memoryview(rest)
                self._unsent += rest[:room_bytes]
                rest = rest[room_bytes:]
                yield from self.flush()
            self._unsent += rest

    def flush(self) -> "Generator[str, None, None]":
        self.heard_ms = ticks_ms()  # The time that the meter itself took does not count.
        while self._unsent:
            try:
                count = self.socket.write(self._unsent)
            except OSError:
                raise GoneError
            self._is_buffer_full = not count
            if self._is_overdue(self._is_buffer_full):
                raise GoneError
            if count:
                self.heard_ms = ticks_ms()
                self.sent_bytes += count
                self._unsent[:count] = b""
            else:
                yield WAITING

    def stalled_ms(self) -> int:
        """How long the client has taken nothing of a reply that is ready for it."""
        return ticks_diff(ticks_ms(), self.heard_ms) if self._is_buffer_full else 0

    def linger(self) -> "Generator[str | None, None, None]":
        """Read the rest of the request, so that closing is no reset that loses the reply."""
        limit_ms = _SILENCE_LIMIT_MS if self.has_key else _LINGER_MS
        replied_ms = ticks_ms()
        while ticks_diff(ticks_ms(), replied_ms) < limit_ms:
            data = self.read(SEGMENT_BYTES)
            if data == b"" or ticks_diff(ticks_ms(), self.heard_ms) > _LINGER_MS:
                return
            yield None if data else WAITING

    def _peek(self, count: int) -> "bytes | None":
        try:
            data: bytes = self.socket.recv(count, _PEEK)
        except OSError as error:
            if error.errno == EAGAIN:
                return None
            raise GoneError
        if not data:
            raise GoneError
        return data

    def _receive(self, count: int) -> "bytes | None":
        try:
            data: bytes | None = self.socket.read(count) if count else b""
        except OSError:
            raise GoneError
        if data:
            self.heard_ms = ticks_ms()
        return data

    def _is_overdue(self, is_stuck: bool) -> bool:
        now_ms = ticks_ms()
        is_silent = is_stuck and ticks_diff(now_ms, self.heard_ms) > _SILENCE_LIMIT_MS
        return is_silent or ticks_diff(now_ms, self._opened_ms) > _WHOLE_LIMIT_MS


def _too_slow() -> Refused:
    return Refused(408, "The request took too long.")
