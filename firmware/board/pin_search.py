"""Finds parts that are wired to other pins than the config says, for `picohrv doctor`.

Anything could be on those pins, so none is ever driven high. They are watched through the chip's
weak pulls, and only two neighbours that could be an I2C bus are pulled low.
"""

from array import array
from time import sleep_ms, sleep_us, ticks_diff, ticks_ms

from machine import ADC, Pin

from firmware.board import interrupts
from firmware.board.bus import Bus
from firmware.board.i2c_scan import has_oled, oled_address
from firmware.board.model import stop_input_leak

# The others belong to the radio and the power supply.
_HEADER_PINS = tuple(range(23)) + (26, 27, 28)
_FIRST_ADC_PIN = 26
# Nine tenths of the supply. An analogue sensor can read as high too, but rests far below this.
_PULLED_UP_LEVEL = 59_000
_PULLED_UP, _FLOATING, _IN_USE = "pulled up", "floating", "in use"
# A line follows its pull within this time.
_SETTLE_US = 1000
# Between two calls of `take`. A click has four edges, and each may bounce a few times.
_MOST_EDGES = 500


def pins_other_than(taken: "list[int]") -> "list[int]":
    return [pin for pin in _HEADER_PINS if pin not in taken]


def find_oled(pins: "list[int]") -> "tuple[int, int] | None":
    """The SDA and SCL of an OLED that is on two neighbours among `pins`, either way round."""
    for even in pins:
        odd = even + 1
        if even % 2 == 0 and odd in pins and _may_be_a_bus(even, odd):
            bus = Bus((even, odd))
            found = None
            if oled_address(bus):
                found = even, odd
            elif has_oled(sda=bus.scl, scl=bus.sda):
                found = odd, even
            for pin in (even, odd):
                Pin(pin, Pin.IN, Pin.PULL_DOWN)
            if found:
                return found
    return None


def _may_be_a_bus(sda: int, scl: int) -> bool:
    """Either both lines have a module's pull-ups, or both float, where no harm can be done.

    A single line that stays high may be another part's output, which must not be pulled low.
    """
    kind = _kind_of_line(sda)
    return kind != _IN_USE and kind == _kind_of_line(scl)


def _kind_of_line(pin: int) -> str:
    levels = []
    for pull in (Pin.PULL_UP, Pin.PULL_DOWN):
        Pin(pin, Pin.IN, pull)
        stop_input_leak(pin)
        sleep_us(_SETTLE_US)
        levels.append(Pin(pin, Pin.IN, pull).value())
    rises, stays_high = levels
    if not rises:
        return _IN_USE
    if not stays_high:
        return _FLOATING
    if pin >= _FIRST_ADC_PIN and ADC(pin).read_u16() < _PULLED_UP_LEVEL:
        return _IN_USE
    return _PULLED_UP


class EdgeRecorder:
    """Notes each change of level on `pins`. A knob's contacts show as pins that go low."""

    def __init__(self, pins: "list[int]") -> None:
        self._lines = {pin: Pin(pin, Pin.IN, Pin.PULL_UP) for pin in pins}
        self._times_ms = array("i", [0] * _MOST_EDGES)
        self._pins = bytearray(_MOST_EDGES)
        self._levels = bytearray(_MOST_EDGES)
        self._written = self._taken = 0
        self._started_ms = ticks_ms()
        sleep_us(_SETTLE_US)
        for pin in pins:
            self._watch(pin)

    def take(self, wait_ms: int) -> "tuple[int, list[tuple[int, int, int]]]":
        """Wait, and return the time in ms and the new edges: each has a time, a pin and a level."""
        sleep_ms(wait_ms)
        written = self._written
        first = max(self._taken, written - _MOST_EDGES)
        places = [count % _MOST_EDGES for count in range(first, written)]
        self._taken = written
        edges = [(self._times_ms[at], self._pins[at], self._levels[at]) for at in places]
        return ticks_diff(ticks_ms(), self._started_ms), edges

    def low_pins(self) -> "list[int]":
        return [pin for pin, line in self._lines.items() if not line.value()]

    def close(self) -> None:
        """The pins are left with a pull-down, as they are at power-on."""
        for line in self._lines.values():
            line.irq(None)
            line.init(Pin.IN, Pin.PULL_DOWN)

    def _watch(self, pin: int) -> None:
        def on_edge(line: Pin) -> None:
            at = self._written % _MOST_EDGES
            self._times_ms[at] = ticks_diff(ticks_ms(), self._started_ms)
            self._pins[at] = pin
            self._levels[at] = line.value()
            self._written += 1

        self._lines[pin].irq(interrupts.guard(on_edge), Pin.IRQ_FALLING | Pin.IRQ_RISING, hard=True)
