"""What a handler is given, and how it turns its findings into pieces of JSON."""

import json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from firmware.phone.http.connection import Connection
    from firmware.phone.link import Link
    from firmware.ui.context import Context

    Query = dict[str, str]
    Data = dict[str, Any]
    # Pieces of the reply, None between steps of work, and a text while the handler has to wait.
    Reply = Iterator[bytes | str | None]


class Call:
    """`body` is the JSON of a POST. An upload's handler reads from `connection` instead."""

    def __init__(
        self,
        context: "Context",
        link: "Link",
        connection: "Connection",
        query: "Query",
        body: "Data",
    ) -> None:
        self.context = context
        self.link = link
        self.connection = connection
        self.query = query
        self.body = body


def json_pieces(data: "Data") -> "Reply":
    """A value that is a generator is sent as a list, which is never in the heap all at once."""
    opening = b"{"
    for key, value in data.items():
        name = opening + _json(key) + b":"
        opening = b","
        if is_generator(value):
            yield name + b"["
            for count, item in enumerate(value):
                yield b"," + _json(item) if count else _json(item)
            yield b"]"
        else:
            yield name
            yield _json(value)
    yield b"}" if data else b"{}"


def is_generator(value: object) -> bool:
    return hasattr(value, "send")


def _json(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()
