"""A small HTTP server. Each connection is a job of its own, and serves one request.

Microdot and its asyncio would take 20 kB of the heap, which the largest requests need.

GET requests are answered one at a time. All sockets share 8,000 bytes for what the phone has not
received yet, and one socket may take 6,400. A write that finds none left blocks for 10 s, even on
a non-blocking socket, so a phone that left during two long replies would freeze the knob.
"""

import json
from time import ticks_diff, ticks_ms

from firmware.phone.api.call import Call
from firmware.phone.http.connection import SEGMENT_BYTES, WAITING, Connection, GoneError
from firmware.phone.http.refused import Refused
from firmware.phone.http.request import Request
from firmware.phone.routes import HTML, JSON, LARGE, ROUTES, SHARED, UPLOAD
from firmware.store.files import StoreError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from firmware.phone.api.call import Data
    from firmware.phone.link import Link
    from firmware.ui.context import Context
    from firmware.work import Job

# lwIP has room for five, and one is kept free to hear the next client.
_MOST_CONNECTIONS = 4
_BACKLOG = 5
# A phone that is there receives a full send buffer in far less. Then the next reply may begin.
_PATIENCE_MS = 700
# The whole form of Set-up fits.
_JSON_LIMIT_BYTES = 4096
# A backup is sent twice, and none is larger than the flash of a Pico 2.
_UPLOAD_LIMIT_BYTES = 6_291_456
_ALWAYS = (
    "Connection: close\r\nCache-Control: no-store\r\nReferrer-Policy: no-referrer\r\n"
    "X-Content-Type-Options: nosniff\r\nX-Frame-Options: DENY\r\n\r\n"
)
_LAST_CHUNK = b"0\r\n\r\n"
_REASONS = {200: "OK", 302: "Found"}
# A wrong address is seen in the browser itself, and not by the page's script.
_NO_SUCH_PAGE = (
    b'<!DOCTYPE html><meta name="viewport" content="width=device-width"><title>picohrv</title>'
    b'<body style="font:1.1rem system-ui"><h1>Scan the code again</h1><p>This address is old or '
    b"mistyped. Choose Phone on the meter, and scan the code that it shows."
)
# What the page's first requests need. The last would load the first two, but the knob would wait.
_OPENING_MODULES = (
    "firmware.records.archive",
    "firmware.records.answers",
    "firmware.phone.api.page_file",
    "firmware.phone.api.clock",
    "firmware.phone.api.trend",
)


class Server:
    def __init__(self, context: "Context", link: "Link") -> None:
        self.connections: list[Connection] = []
        # When the holder of the key was last heard. Nobody else can keep the server open.
        self.used_ms = ticks_ms()
        self._context = context
        self._link = link
        self._uploader: Connection | None = None
        # The GET requests that have the key. The first is being answered.
        self._queue: list[Connection] = []
        self._reading_ahead: Job | None = None

    @property
    def is_in_use(self) -> bool:
        return bool(self._with_key())

    def read_ahead(self) -> "Job":
        """While the user scans the code, load what the page opens with, if there is room."""
        self._reading_ahead = self._read_ahead()
        return self._reading_ahead

    def run(self) -> "Job":
        import socket  # A Pico without a radio lacks it.

        listener = socket.socket()
        try:
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            listener.bind(("0.0.0.0", 80))
            listener.listen(_BACKLOG)
            listener.setblocking(False)
            while True:
                try:
                    client = listener.accept()[0]
                except OSError:
                    yield WAITING
                else:
                    self._admit(Connection(client))
                    yield
        finally:
            listener.close()
            while self.connections:
                self._drop(self.connections[0])

    def _read_ahead(self) -> "Job":
        while not self._link.host:
            yield WAITING
        yield WAITING  # The code is drawn first.
        if trend := (yield from self._context.memory.preload_for_requests(_OPENING_MODULES)):
            yield from trend.read_ahead(self._context)
        else:
            self._reading_ahead = None

    def _stop_reading_ahead(self) -> "Job":
        """Until that job has ended, its code cannot leave the heap."""
        if self._reading_ahead:
            self._reading_ahead.close()
            self._reading_ahead = None
            yield

    def _admit(self, new: Connection) -> None:
        """In a crowd, the oldest connection that has not shown the key makes way."""
        self.connections.append(new)
        if len(self.connections) > _MOST_CONNECTIONS:
            oldest = next(each for each in self.connections if not each.has_key)
            if oldest is new:
                try:
                    next(_refuse(new, 503, "The meter is busy. Try again."), None)
                    next(new.flush(), None)
                except GoneError:
                    pass
            self._drop(oldest)
        if new in self.connections:
            self._context.work.start(self._serve(new), new)

    def _drop(self, connection: Connection) -> None:
        self.connections.remove(connection)
        self._context.work.cancel(connection)
        connection.socket.close()
        if connection in self._queue:
            self._queue.remove(connection)
        if connection.has_key:
            self.used_ms = ticks_ms()
        if connection is self._uploader:
            self._uploader = None

    def _serve(self, connection: Connection) -> "Job":
        try:
            failure = None
            try:
                yield from self._answer(connection)
            except Refused as error:
                failure = error.status, str(error)
            except StoreError as error:
                failure = 507, str(error)
            except MemoryError:
                self._context.connection.needs_fresh_start = True
                failure = 503, "The meter ran out of memory. Close Phone, and open it again."
            except GoneError:
                raise
            except Exception as error:
                # Its message could hold a part of the request.
                failure = 500, f"The meter could not do that ({type(error).__name__})."
            # A reply that has begun lacks its last chunk, so the browser knows that it failed.
            if failure and not connection.has_replied:
                yield from _refuse(connection, *failure)
            yield from connection.flush()
            if len(self._queue) > 1 and connection.sent_bytes > SEGMENT_BYTES:
                # Nothing tells whether the phone has the end. So it gets time, and then a reset.
                while ticks_diff(ticks_ms(), connection.heard_ms) < _PATIENCE_MS:
                    yield WAITING
            else:
                yield from connection.linger()
        except (GoneError, Refused):
            pass
        self._drop(connection)

    def _answer(self, connection: Connection) -> "Job":
        link = self._link
        request = Request((yield from connection.read_head()))
        connection.expect(request.length)
        connection.has_key = link.is_key(request.key)
        if connection.has_key and request.name is None:
            yield from _redirect(connection, f"/{link.key}/")
        elif connection.has_key and (request.method, request.name) in ROUTES:
            yield from self._route(connection, request, request.name or "")
        elif connection.has_key and request.method == "POST":
            raise Refused(404, "The meter has no such page.")
        elif link.is_private and _looks_for_sign_in(request, link.host):
            yield from _redirect(connection, link.address)
        else:
            yield from _send_whole(connection, 404, HTML, _NO_SUCH_PAGE)

    def _wait_for_turn(self, connection: Connection) -> "Job":
        """A client that has stopped receiving is cut off, so that it holds up nobody."""
        self._queue.append(connection)
        while (first := self._queue[0]) is not connection:
            if first.stalled_ms() > _PATIENCE_MS:
                self._drop(first)
            else:
                yield WAITING

    def _route(self, connection: Connection, request: Request, name: str) -> "Job":
        limit = _UPLOAD_LIMIT_BYTES if name == UPLOAD else _JSON_LIMIT_BYTES
        if request.length > limit:
            raise Refused(413, f"That is larger than the limit of {limit // 1024} kB.")
        if self._uploader and name:
            raise Refused(409, "A backup is being restored. Wait until that is done.")
        body: Data = {}
        if name == UPLOAD:
            # Records are about to move, so a download would miss some. It is cut off instead.
            for other in self._with_key():
                if other is not connection:
                    self._drop(other)
            self._uploader = connection
        elif request.method == "POST":  # Its reply is too short to need a turn.
            body = yield from _read_json(connection)
        else:
            yield from self._wait_for_turn(connection)
        module_name, function, kind = ROUTES[request.method, name]
        shared = SHARED.get(module_name, ())
        module_name = "firmware.phone.api." + module_name
        if module_name not in _OPENING_MODULES:
            yield from self._stop_reading_ahead()
        # Those that wait for their turn have no code yet.
        under_way = [each for each in self._with_key() if each not in self._queue[1:]]
        is_alone = len(under_way) == 1 and not self._reading_ahead
        module = yield from self._context.memory.load_for_request(
            module_name, shared, name in LARGE, is_alone
        )
        call = Call(self._context, self._link, connection, request.query, body)
        pieces = getattr(module, function)(call)
        try:
            yield from _send(connection, request, kind, pieces)
        finally:
            pieces.close()

    def _with_key(self) -> "list[Connection]":
        return [each for each in self.connections if each.has_key]


def _looks_for_sign_in(request: Request, own_host: str) -> bool:
    """Whether it is a phone that looks for a sign-in page, or a user who typed the bare address."""
    is_for_us = request.host == own_host.encode() and request.name is not None
    return request.method == "GET" and not is_for_us and request.key != b"favicon.ico"


def _read_json(connection: Connection) -> "Generator[str, None, Data]":
    content = b""
    while (more := connection.read(_JSON_LIMIT_BYTES)) != b"":
        if more:
            content += more
        else:
            yield WAITING
    try:
        body = json.loads(content.decode())
    except (ValueError, RuntimeError):  # The second is for nesting past the stack.
        body = None
    if not isinstance(body, dict) or len(content) < connection.length:
        raise Refused(400, "The request must hold a JSON object.")
    return body


def _send(connection: Connection, request: Request, kind: str, pieces: "Job") -> "Job":
    fields = "Content-Type: " + kind
    if not request.name:
        fields += "\r\nContent-Encoding: gzip"
    if request.takes_chunks:
        fields += "\r\nTransfer-Encoding: chunked"
    head = _head(200, fields)
    for piece in pieces:
        if piece and not isinstance(piece, str):
            if request.takes_chunks:
                yield from connection.write(head, b"%x\r\n" % len(piece), piece, b"\r\n")
            else:
                yield from connection.write(head, piece)
            head, piece = b"", None
        yield piece
    yield from connection.write(head, _LAST_CHUNK if request.takes_chunks else b"")


def _refuse(connection: Connection, status: int, message: str) -> "Job":
    return _send_whole(connection, status, JSON, json.dumps({"error": message}).encode())


def _redirect(connection: Connection, address: str) -> "Job":
    return connection.write(_head(302, f"Location: {address}\r\nContent-Length: 0"))


def _send_whole(connection: Connection, status: int, kind: str, body: bytes) -> "Job":
    head = _head(status, f"Content-Type: {kind}\r\nContent-Length: {len(body)}")
    return connection.write(head, body)


def _head(status: int, fields: str) -> bytes:
    return f"HTTP/1.1 {status} {_REASONS.get(status, 'Refused')}\r\n{fields}\r\n{_ALWAYS}".encode()
