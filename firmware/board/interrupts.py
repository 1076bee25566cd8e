"""Keeps two kinds of exception out of interrupts, since either would switch one off for good.

MicroPython raises KeyboardInterrupt at the next jump in whatever bytecode is running. If that is an
interrupt handler or a timer's callback, only the handler ends, and the program runs on. Machine
code never raises it, and needs no guard.

An interrupt also shares the stack of the program that it stops. If that is deep in its calls, there
may be no room for those of the handler, and MicroPython raises RuntimeError.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    Peripheral = TypeVar("Peripheral")

# Whether a handler has caught a Ctrl-C. `Knob.wait` then raises it again, in the main loop.
has_ctrl_c = False


def guard(handler: "Callable[[Peripheral], object]") -> "Callable[[Peripheral], None]":
    """Wrap an interrupt handler. It must be able to bear missing a call."""

    def run(peripheral: "Peripheral") -> None:
        global has_ctrl_c
        try:
            # Without `return`, the `try` would end in a jump, where a Ctrl-C could slip past.
            handler(peripheral)
            return
        except KeyboardInterrupt:
            has_ctrl_c = True
        except RuntimeError:
            return

    return run
