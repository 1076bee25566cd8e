"""The buffer between the timer interrupt, which writes samples, and the code that reads them."""

from array import array

from heart.viper import micropython, ptr16

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    class Reader(Protocol):
        def feed(self, samples: "array[int]", start: int, stop: int) -> None: ...
        def skip(self, count: int) -> None: ...


@micropython.viper
def _sum_before(samples: ptr16, size: int, index: int, count: int) -> int:
    """Add up the `count` samples that end just before `index`, going round the ring."""
    total = 0
    while count:
        if index == 0:
            index = size
        index -= 1
        total += samples[index]
        count -= 1
    return total


class Ring:
    """One writer and one reader, with no lock: each changes only its own counters.

    A sample that finds no room is counted, and so is every later one until the reader has caught
    up. That puts the whole gap in one known place: after the last sample in the ring.
    """

    def __init__(self, size: int = 750) -> None:
        self._samples = array("H", bytes(2 * size))
        self._size = size
        self._head = 0
        self._tail = 0
        self._dropped = 0  # counted by the writer
        self.lost = 0  # how many of those the reader has been told of

    @micropython.native
    def put(self, sample: int) -> None:
        """Store a sample. Allocates nothing, so a hard interrupt may call it."""
        head = self._head
        following = head + 1
        if following == self._size:
            following = 0
        if following == self._tail or self._dropped != self.lost:
            self._dropped += 1
        else:
            self._samples[head] = sample
            self._head = following

    def drop(self) -> None:
        """Count a sample that could not be taken on time."""
        self._dropped += 1

    def drain(self, reader: "Reader") -> int:
        """Hand all waiting samples, then any gap, to `reader`. Returns the count of both."""
        # The interrupt may come between these lines. With `gap` counted first, all the samples
        # from before a gap are sure to be handed over before that gap is.
        gap = self._dropped - self.lost
        head = self._head
        tail = self._tail
        count = head - tail
        if count < 0:
            count += self._size
            reader.feed(self._samples, tail, self._size)
            tail = 0
        if head > tail:
            reader.feed(self._samples, tail, head)
        self._tail = head
        if gap:
            self.lost += gap
            reader.skip(gap)
        return count + gap

    def mean_of_latest(self, count: int) -> int:
        """The mean of the last `count` samples that were drained."""
        return _sum_before(self._samples, self._size, self._tail, count) // count
