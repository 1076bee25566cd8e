"""The spectrum of the intervals, by Welch's method."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from heart.beat import Beat
from picohrv.reading.table import Numbers

LF_HZ = (0.04, 0.15)
HF_HZ = (0.15, 0.4)

# LF power needs about five of its slowest waves.
_SHORTEST_S = 120
# Bridging a longer hole would invent a wave in the HF band.
_LONGEST_HOLE_S = 5
_GRID_HZ = 4
_SEGMENT_S = 128


class NoSpectrumError(Exception):
    pass


@dataclass(frozen=True)
class Spectrum:
    hz: Numbers
    ms2_per_hz: Numbers
    seconds: float

    def power_ms2(self, band_hz: tuple[float, float]) -> float:
        inside = (self.hz >= band_hz[0]) & (self.hz < band_hz[1])
        return float(self.ms2_per_hz[inside].sum() * self.hz[1])


def spectrum_of(beats: Sequence[Beat]) -> Spectrum:
    """Of the longest stretch without a hole."""
    usable = np.array([(beat.time_ms / 1000, beat.ppi_ms) for beat in beats if beat.usable])
    stretches = np.split(usable, np.flatnonzero(np.diff(usable[:, 0]) > _LONGEST_HOLE_S) + 1)
    times_s, ppi_ms = max(stretches, key=lambda stretch: stretch[-1, 0] - stretch[0, 0]).T
    seconds = times_s[-1] - times_s[0]
    if seconds + ppi_ms[0] / 1000 < _SHORTEST_S:
        raise NoSpectrumError(
            f"A spectrum needs {_SHORTEST_S} s of unbroken pulse, and this has {seconds:.0f} s."
        )
    try:
        from scipy.interpolate import CubicSpline
        from scipy.signal import welch
    except ImportError:
        raise NoSpectrumError(
            'The spectrum needs SciPy. Install it with: pip install ".[report]"'
        ) from None
    even_ms = CubicSpline(times_s, ppi_ms)(np.arange(times_s[0], times_s[-1], 1 / _GRID_HZ))
    length = min(len(even_ms), _SEGMENT_S * _GRID_HZ)
    hz, density = welch(even_ms, _GRID_HZ, nperseg=length, nfft=2048, detrend="linear")
    return Spectrum(hz[hz <= 0.5], density[hz <= 0.5], seconds)
