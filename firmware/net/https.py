"""`urequests` with a verified certificate, a time limit and a size limit.

On its own it accepts any certificate and waits for ever. But it imports `tls` inside each call,
so for the length of one call an object of ours takes that module's place.
"""

import json
import sys
from time import sleep_ms, ticks_diff, ticks_ms

import tls
import urequests

from firmware.net.error import NetError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_CONNECT_LIMIT_S = 5
_EXCHANGE_LIMIT_MS = 15_000
# A real reply, headers and all, is about 2 kB.
_REPLY_LIMIT_BYTES = 8192
_POLL_MS = 20


def post(url: str, headers: "dict[str, str]", body: str, roots: "list[bytes]") -> "tuple[int, Any]":
    """The status and the JSON of the reply; None for a body that is not JSON."""
    connection = _Connection(roots)
    sys.modules["tls"] = connection  # type: ignore[assignment]
    try:
        reply = urequests.request(
            "POST",
            url,
            data=body.encode(),
            headers=headers,
            timeout=_CONNECT_LIMIT_S,
            parse_headers=connection.on_header,
        )
        content = reply.content
    except OSError as error:
        raise NetError(connection.why_failed(error))
    except (ValueError, NotImplementedError) as error:
        raise NetError(_why_invalid(str(error)))
    finally:
        sys.modules["tls"] = tls
        connection.close()
    if len(content) < connection.promised_bytes:
        raise NetError("The reply was cut off.")
    try:
        return reply.status_code, json.loads(content)
    except (ValueError, RuntimeError):  # The second is for nesting past the stack.
        return reply.status_code, None


def _why_invalid(complaint: str) -> str:
    if "not correctly signed" in complaint:
        return "The server's certificate is not trusted. Nothing was sent."
    if "does not match" in complaint:
        return "The server's certificate is for another name. Nothing was sent."
    if "certificate validity" in complaint:
        return "The server's certificate is out of date. Nothing was sent."
    if "The certificate" in complaint:
        return "The server's certificate was refused. Nothing was sent."
    return "The server's reply made no sense."


class _Connection:
    """Stands in for the `tls` module, the context it makes, and the socket that this wraps."""

    PROTOCOL_TLS_CLIENT = CERT_NONE = None

    def __init__(self, roots: "list[bytes]") -> None:
        self._context = tls.SSLContext(tls.PROTOCOL_TLS_CLIENT)
        self._context.verify_mode = tls.CERT_REQUIRED  # type: ignore[attr-defined]
        try:
            for root in roots:
                self._context.load_verify_locations(root)
        except ValueError:
            raise NetError("The file named by kubios_ca is not a DER certificate.")
        self._plain: Any = None
        self._secure: Any = None
        self._connected = False
        self._received_bytes = 0
        self.promised_bytes = 0

    def SSLContext(self, _protocol: None) -> "_Connection":  # noqa: N802
        return self

    def wrap_socket(self, plain: "Any", server_hostname: str) -> "_Connection":
        # Without blocking, one limit covers a server that trickles as well as a silent one.
        self._started_ms = ticks_ms()
        self._connected = True
        self._plain = plain
        plain.setblocking(False)
        self._secure = self._context.wrap_socket(
            plain, server_hostname=server_hostname, do_handshake_on_connect=False
        )
        return self

    def write(self, data: "str | bytes") -> None:
        """The first write shakes hands, so nothing is sent to a server that fails the check."""
        unsent = data.encode() if isinstance(data, str) else data
        while unsent:
            count = self._secure.write(unsent) or 0
            self._keep_time(idle=not count)
            unsent = unsent[count:]

    def readline(self) -> bytes:
        line = bytearray()
        while line[-1:] != b"\n":
            byte = self._receive(1)
            if not byte:
                raise NetError("The reply was cut off.")
            line.extend(byte)
        return bytes(line)

    def read(self) -> bytes:
        content = b""
        while not 0 < self.promised_bytes <= len(content) and (piece := self._receive(512)):
            content += piece
        return content

    def on_header(self, line: bytes, _headers: object) -> None:
        name, _, value = line.lower().partition(b":")
        if name == b"content-length":
            self.promised_bytes = int(value.decode())
        elif name == b"location":  # `urequests` would follow it, and take the secrets along.
            raise NetError("The server has moved. Check the Kubios addresses.")

    def close(self) -> None:
        for socket in (self._secure, self._plain):
            if socket is not None:
                socket.close()
        self._secure = self._plain = None

    def why_failed(self, error: OSError) -> str:
        if not self._connected:
            if error.args[0] < 0:
                return "The server's name was not found. Is this network on the internet?"
            return "The server could not be reached."
        return "The reply was cut off." if self._received_bytes else "The connection broke."

    def _receive(self, count: int) -> bytes:
        while (piece := self._secure.read(count)) is None:
            self._keep_time(idle=True)
        self._keep_time(idle=False)
        self._received_bytes += len(piece)
        if max(self._received_bytes, self.promised_bytes) > _REPLY_LIMIT_BYTES:
            raise NetError("The reply was too large.")
        return bytes(piece)

    def _keep_time(self, idle: bool) -> None:
        if ticks_diff(ticks_ms(), self._started_ms) > _EXCHANGE_LIMIT_MS:
            raise NetError("The server took too long to answer.")
        if idle:
            sleep_ms(_POLL_MS)
