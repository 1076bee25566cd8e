"""The envelope around everything stored in binary, so that damage is seen and stays local.

A frame is the bytes B7 48, a version byte, the body's length in two bytes, the body, and the CRC-32
of all that. Numbers are little-endian. A frame that is damaged, or too new, is left in place.
"""

import struct
from binascii import crc32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from firmware.store.files import Storage

HEAD_BYTES = 5
CRC_BYTES = 4

_MARK = b"\xb7H"
_HEAD = "<2sBH"  # mark, format version, length of the body
# The CRC-32 of anything that is followed by its own CRC-32.
_CRC_OF_A_GOOD_FRAME = 0x2144DF1C


def wrap(version: int, body: bytes) -> bytes:
    frame = struct.pack(_HEAD, _MARK, version, len(body)) + body
    return frame + struct.pack("<I", crc32(frame))


def unwrap(frame: bytes) -> "tuple[int, bytes]":
    """The version and the body."""
    return version_of(frame), frame[HEAD_BYTES:-CRC_BYTES]


def version_of(frame: bytes) -> int:
    return frame[2]


def has_right_crc(frame: bytes) -> bool:
    return bool(crc32(frame) == _CRC_OF_A_GOOD_FRAME)


def split(content: bytes) -> "Iterator[tuple[bytes, bool]]":
    """Each frame with True, and each stretch of damage between them with False."""
    start = place = 0
    while place >= 0 and place + HEAD_BYTES <= len(content):
        mark, _, length = struct.unpack_from(_HEAD, content, place)
        end = place + HEAD_BYTES + length + CRC_BYTES
        frame = content[place:end] if mark == _MARK and end <= len(content) else b""
        if has_right_crc(frame):
            if place > start:
                yield content[start:place], False
            yield frame, True
            start = place = end
        else:
            place = content.find(_MARK, place + 1)
    if start < len(content):
        yield content[start:], False


def read_each(storage: "Storage", path: str) -> "Iterator[tuple[bytes, bool]]":
    """As `split`, for a file. What cannot be read at all is damage with no bytes.

    It reads a frame at a time, since the heap may have no gap for a whole file.
    """
    try:
        with storage.open_to_read(path) as file:
            size = file.seek(0, 2)
            file.seek(0)
            place = 0
            while place < size:
                frame = file.read(HEAD_BYTES)
                length = HEAD_BYTES + int.from_bytes(frame[3:], "little") + CRC_BYTES
                if frame.startswith(_MARK) and place + length <= size:
                    file.seek(place)
                    frame = file.read(length)
                if len(frame) != length or not has_right_crc(frame):
                    file.seek(place)  # The next good frame has to be searched for.
                    yield from split(file.read(size - place))
                    return
                yield frame, True
                place += length
    except OSError:
        yield b"", False
