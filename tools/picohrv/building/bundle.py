"""Packs compiled modules into the one file that `firmware.memory.bundle` describes and reads."""

import zlib
from collections.abc import Mapping

from firmware.memory.bundle import WINDOW_BITS
from picohrv.building import sources

_LENGTH_BYTES = 4
# Compressing a module saves a quarter of its flash, but it then takes 10 ms longer to load, and
# some 4 kB of heap meanwhile. These are stored as they are, and so is all that they import at once.
_NOT_COMPRESSED = (
    # The start has no time to spare.
    "firmware/start.",
    "firmware/app.",
    "firmware/screens/menu.",
    # Nor has HRV, which is the most code that must be loaded while the knob rests.
    "firmware/screens/hrv.",
    "firmware/board/sensor.",
    "firmware/pulse/finger.",
    "lib/heart/detector.",
    # The page's tabs have no heap to spare.
    "firmware/phone/api/details.",
    "firmware/phone/api/effects.",
    "firmware/phone/api/listing.",
    "firmware/phone/api/setup.",
    "firmware/phone/api/trend.",
)
# A smaller gain is not worth the time.
_LEAST_GAIN_BYTES = 50
# A compressed module is read into one piece of the heap, and a larger piece is often not free.
_MOST_PACKED_BYTES = 2500
# With less memory, zlib makes shorter blocks. That suits a module whose names and code differ much.
_MEMORY_LEVELS = (8, 4, 3)


def pack(modules: Mapping[str, bytes]) -> bytes:
    """`modules` has the content of each by its path on the flash."""
    plain = sources.with_their_imports(_NOT_COMPRESSED)
    folders: dict[str, dict[str, bytes]] = {}
    for path, content in modules.items():
        folder, _, name = path.removeprefix("firmware").removeprefix("lib").rpartition("/")
        stored = _as_it_is if path.removesuffix(".mpy") + ".py" in plain else _compressed
        folders.setdefault(folder or "/", {})[name] = stored(content)
    # A place always has six digits, so the index is as long with zeros as it will be in the end.
    start = _LENGTH_BYTES + len(_index(dict.fromkeys(folders, 0)))
    body = b""
    folder_places = {}
    for folder, contents in folders.items():
        places = {}
        for name, content in contents.items():
            places[name] = start + len(body)
            body += content
        folder_places[folder] = start + len(body)
        body += _index(places)
    return (start + len(body)).to_bytes(_LENGTH_BYTES, "little") + _index(folder_places) + body


def _as_it_is(module: bytes) -> bytes:
    return bytes(2) + module


def _compressed(module: bytes) -> bytes:
    packed = min((_deflated(module, level) for level in _MEMORY_LEVELS), key=len)
    if len(module) - len(packed) < _LEAST_GAIN_BYTES or len(packed) > _MOST_PACKED_BYTES:
        return _as_it_is(module)
    return len(packed).to_bytes(2, "little") + packed


def _deflated(module: bytes, memory_level: int) -> bytes:
    # A negative size of the window asks for no header.
    compressor = zlib.compressobj(level=9, wbits=-WINDOW_BITS, memLevel=memory_level)
    return compressor.compress(module) + compressor.flush()


def _index(places: Mapping[str, int]) -> bytes:
    """Its length, and then each name with its place in the bundle."""
    words = "".join(f" {name} {place:06d}" for name, place in places.items()).encode()
    return len(words).to_bytes(2, "little") + words
