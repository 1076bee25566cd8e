"""The files that History is kept in, and the frames in each.

A file takes at least one 4 kB block, so records share files of up to that size. Each file is
named after the number of the first record that was put in it. A file can grow past that size
later, because a record grows when its night is summed up. So files are read to their end.
"""

from firmware.store import files, frames, record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from firmware.store.files import Storage

    # A record's number, its bytes, and whether their CRC is right.
    NumberedFrame = tuple[int, bytes, bool]

FOLDER = "history"
ROWS_FOLDER = "monitor"
FILE_BYTES = 4096
# A higher number than any record has.
NEWEST = 99_999_999

# Each takes a millisecond, and a MAX30102 must be read every 128 ms.
_LISTED_IN_A_STEP = 30


def list_files(storage: "Storage" = files) -> "Generator[None, None, list[int]]":
    """A job that returns the files' numbers, in order."""
    found = []
    for first in storage.numbers(FOLDER):
        found.append(first)
        if len(found) % _LISTED_IN_A_STEP == 0:
            yield
    # They come in order from littlefs, and MicroPython is at its slowest in sorting such a list.
    is_sorted = all(found[at - 1] < found[at] for at in range(1, len(found)))
    return found if is_sorted else sorted(found)


def frames_in_file(first: int, storage: "Storage" = files) -> "list[NumberedFrame]":
    """Damage takes the next free number. So does a file that cannot be read at all."""
    if not first:
        return []
    found = []
    number = first - 1
    for frame, crc_ok in frames.read_each(storage, path_of(first)):
        number = record.number_of(frame) if crc_ok else number + 1
        found.append((number, frame, crc_ok))
    return found


def good_frames(first: int, storage: "Storage" = files) -> "Iterator[bytes]":
    """One at a time. The file is open meanwhile, so no other job may run until the last."""
    return (frame for frame, crc_ok in frames.read_each(storage, path_of(first)) if crc_ok)


def frames_to_rewrite(first: int) -> "list[NumberedFrame]":
    """For a file that is to be written again. What was not read would be lost."""
    found = frames_in_file(first)
    if not found or sum([len(frame) for _, frame, _ in found]) != files.size(path_of(first)):
        raise files.StoreError("A file of History could not be read, so it was left as it is.")
    return found


def path_of(first: int) -> str:
    return files.numbered(FOLDER, first)
