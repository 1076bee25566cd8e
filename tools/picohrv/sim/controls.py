"""What a person can do with a meter, the same on the simulated board and on the emulated chip."""

import json
from collections.abc import Callable
from typing import Any

from picohrv.sim.oled import Oled

KNOB_A, KNOB_B, KNOB_SWITCH = 10, 11, 12


class Controls:
    oled: Oled
    console: bytearray

    def run(self, seconds: float, until: Callable[[], object] = lambda: False) -> bool:
        """Let `seconds` pass, or less if `until` comes true; returns whether it did."""
        raise NotImplementedError

    def set_pin(self, pin: int, level: bool) -> None:
        raise NotImplementedError

    def turn(self, detents: int, edge_s: float = 0.002) -> None:
        first, second = (KNOB_A, KNOB_B) if detents > 0 else (KNOB_B, KNOB_A)
        for _ in range(abs(detents)):
            for pin, level in ((first, False), (second, False), (first, True), (second, True)):
                self.set_pin(pin, level)
                self.run(edge_s)

    def press(self, hold_s: float = 0.1) -> None:
        for level, wait_s in ((False, hold_s), (True, 0.1)):
            self.set_pin(KNOB_SWITCH, level)
            self.run(wait_s)

    def choose(self, detents: int) -> None:
        """Turn, look, press."""
        self.turn(detents)
        self.run(0.2)
        self.press()

    def events(self, name: str) -> list[Any]:
        """The JSON of each whole console line that starts with `name`."""
        *lines, _unfinished = bytes(self.console).split(b"\n")
        prefix = name.encode() + b" "
        return [json.loads(line[len(prefix) :]) for line in lines if line.startswith(prefix)]
