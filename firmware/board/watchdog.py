"""Restarts a meter that hangs.

The chip's watchdog allows 8.3 s, less than a name look-up can block for. So a timer interrupt
feeds it, but only while the main loop has run lately.
"""

import sys

from machine import WDT, Timer, mem32

from firmware.board import interrupts

_CHIP_LIMIT_MS = 8000
# Longer than the slowest network step: a look-up, a connection and a whole exchange.
_SILENCE_LIMIT_S = 45
# The register WATCHDOG.CTRL of each chip, at the address where writing a 1 clears that bit.
_CONTROL_CLEAR = 0x400DB000 if "RP2350" in sys.implementation._machine else 0x4005B000
_ENABLE = 1 << 30


class Watchdog:
    def __init__(self) -> None:
        # The main loop sets this to 0 each time round.
        self.silent_s = 0
        self._chip = WDT(timeout=_CHIP_LIMIT_MS)
        self._timer = Timer(-1, period=1000, callback=interrupts.guard(self._feed), hard=True)

    def stop(self) -> None:
        """`WDT` has no way to stop, but the chip does; the REPL and mpremote depend on it."""
        mem32[_CONTROL_CLEAR] = _ENABLE
        self._timer.deinit()

    def _feed(self, _timer: Timer) -> None:
        self.silent_s += 1
        if self.silent_s < _SILENCE_LIMIT_S:
            self._chip.feed()
