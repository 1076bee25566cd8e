"""Every threshold of free memory, and when garbage is collected. The heap is about 199 kB."""

import gc

# What should stay free beside an open screen's code.
SCREEN_BYTES = 30_000
# What the largest requests of the phone's page need, with their code.
PHONE_BYTES = 70_000
# With less than this, no screen is preloaded. Even its names would stay in the heap for good.
PRELOAD_BYTES = 44_000
# With less than this the heap is crowded. The page then reads nothing ahead, and earlier requests
# give up their code.
CROWDED_BYTES = 76_000
# What Bluetooth takes, and the detector that it starts when a phone connects.
BLUETOOTH_BYTES = 12_000
DETECTOR_BYTES = 24_000

# Enough for a file of History, or for the detector's buffers.
_ONE_PIECE_BYTES = 5000
# With four certificates and Amazon's roots, a TLS handshake needs somewhat less than this.
_HANDSHAKE_BYTES = 48_000
# New objects take the lowest free place, so less garbage keeps the top of the heap in one piece.
# TLS needs 17 kB of it, and MicroPython's table of names takes 9 kB at once when it grows.
_COLLECT_AFTER_BYTES = 32_000
# With less than this free, garbage is collected sooner still. That makes the meter slower.
_TIGHT_BYTES = 100_000
# While code is loaded into a crowded heap, it is collected all the time.
_COLLECT_AMONG_CODE_BYTES = 4000


def has_free(count_bytes: int) -> bool:
    """Garbage is collected only if that can change the answer, since it takes 10 ms."""
    if gc.mem_free() < count_bytes:
        gc.collect()
        return gc.mem_free() >= count_bytes
    return True


def has_room_for_screen(count_bytes: int) -> bool:
    """Free memory can lie in pieces that are all too small. Only trying to take one tells."""
    try:
        return has_free(count_bytes) and bool(bytearray(_ONE_PIECE_BYTES))
    except MemoryError:
        return False


def collect() -> None:
    """Call while the user will not notice, so that it does not happen when they would."""
    gc.collect()


def collect_often() -> None:
    gc.threshold(_COLLECT_AFTER_BYTES)


def tidy() -> None:
    """Collect the garbage now, and from now on as often as the room that is left calls for."""
    gc.collect()
    free_bytes = gc.mem_free()
    gc.threshold(free_bytes // 4 if free_bytes < _TIGHT_BYTES else _COLLECT_AFTER_BYTES)
    FewCollections.is_on = False


def before_keeping() -> None:
    """Call before making something that stays. Among much garbage, it would split the free room."""
    if FewCollections.is_on:
        gc.collect()


class FewCollections:
    """Collects only when the heap is full. That is quicker for work that keeps little."""

    is_on = False

    def __enter__(self) -> None:
        gc.threshold(-1)
        FewCollections.is_on = True

    def __exit__(self, *_error: object) -> None:
        tidy()


class CompactLoading:
    """Names that are loaded among garbage split the heap for good, which matters if it is tight."""

    def __enter__(self) -> None:
        self._threshold_bytes = gc.threshold()
        if not has_free(CROWDED_BYTES):
            gc.threshold(_COLLECT_AMONG_CODE_BYTES)

    def __exit__(self, *_error: object) -> None:
        gc.threshold(self._threshold_bytes)


def clear_for_handshake() -> bool:
    """Returns whether TLS has the memory that it usually needs."""
    gc.collect()  # Small things then fill the gaps, and leave 17 kB in one piece for a buffer.
    return gc.mem_free() >= _HANDSHAKE_BYTES
