"""The beat detectors, by name."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from heart.beat import Beat
    from heart.detector import Detector

NAMES = ("picohrv", "edge", "peak", "slope", "elgendi")


def create(name: str, on_beat: "Callable[[Beat], object]") -> "Detector":
    """A new detector. Only its own module is imported, to spare the device's memory."""
    if name not in NAMES:
        raise ValueError(f"unknown method {name!r}: choose from {', '.join(NAMES)}")
    from heart.detector import Detector

    return Detector(on_beat)
