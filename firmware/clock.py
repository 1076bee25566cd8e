"""Wall-clock time, which a Pico forgets at every power-on."""

import time

# The Pico's clock starts in 2021, so anything before 2026 means that nobody has set it.
_EARLIEST_REAL_S = 1_767_225_600


def now_s() -> "int | None":
    """Unix time, or None while it is unknown."""
    seconds = time.time()
    return seconds if seconds >= _EARLIEST_REAL_S else None
