"""Plots as inline SVG, coloured by the page's own style sheet."""

import math

import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike

_LEFT, _RIGHT, _TOP, _BOTTOM = 70, 14, 10, 40


def span(values: ArrayLike) -> tuple[float, float]:
    """Limits that hold all the values, with a little room."""
    low, high = float(np.min(values)), float(np.max(values))
    room = 0.06 * (high - low) or 1
    return low - room, high + room


class Plot:
    def __init__(
        self,
        x: tuple[float, float],
        y: tuple[float, float],
        labels: tuple[str, str],
        size: tuple[int, int] = (880, 250),
    ) -> None:
        self._x_range, self._y_range, self._labels = x, y, labels
        self._width, self._height = size
        self._marks: list[str] = []

    def line(self, x: ArrayLike, y: ArrayLike, style: str) -> None:
        points = " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(self._x(x), self._y(y), strict=True))
        self._marks.append(f'<polyline class="line {style}" points="{points}"/>')

    def area(self, x: ArrayLike, y: ArrayLike, style: str) -> None:
        self.line(
            np.repeat(x, 2)[[0, *range(1, 2 * np.size(x), 2), -1]], np.pad(y, 1), f"area {style}"
        )

    def dots(self, x: ArrayLike, y: ArrayLike, style: str) -> None:
        """Dots that fall on one another are drawn once, which keeps a day's page small."""
        places = np.column_stack((self._x(x), self._y(y)))
        grid = 1 if len(places) < 5000 else 3
        places = np.unique((places / grid).round().astype(int) * grid, axis=0)
        self._marks.append(
            f'<path class="dots {style}" d="{"".join(f"M{a} {b}h0" for a, b in places)}"/>'
        )

    def level(self, y: float, style: str) -> None:
        self.line(self._x_range, (y, y), style)

    def svg(self, description: str) -> Markup:
        bottom, right = self._height - _BOTTOM, self._width - _RIGHT
        parts = []
        for tick in _ticks(*self._y_range, self._height // 55):
            y = self._y(tick)[0]
            parts.append(f'<path class="grid" d="M{_LEFT} {y:.1f}H{right}"/>')
            parts.append(f'<text x="{_LEFT - 6}" y="{y + 4:.1f}" text-anchor="end">{tick:g}</text>')
        for tick in _ticks(*self._x_range, self._width // 90):
            x = self._x(tick)[0]
            parts.append(
                f'<text x="{x:.1f}" y="{bottom + 16}" text-anchor="middle">{tick:g}</text>'
            )
        return Markup(
            '<svg viewBox="0 0 {w} {h}" role="img" aria-label="{description}">{body}'
            '<text x="{x}" y="{h}" dy="-5" text-anchor="middle">{labels[0]}</text>'
            '<text transform="translate(12 {y}) rotate(-90)" text-anchor="middle">'
            "{labels[1]}</text></svg>"
        ).format(
            w=self._width,
            h=self._height,
            description=description,
            body=Markup("".join(parts + self._marks)),
            x=(_LEFT + right) // 2,
            y=(_TOP + bottom) // 2,
            labels=self._labels,
        )

    def _x(self, x: ArrayLike) -> np.ndarray:
        return _placed(x, self._x_range, (_LEFT, self._width - _RIGHT))

    def _y(self, y: ArrayLike) -> np.ndarray:
        return _placed(y, self._y_range, (self._height - _BOTTOM, _TOP))


def _placed(values: ArrayLike, limits: tuple[float, float], pixels: tuple[int, int]) -> np.ndarray:
    """A value beyond the limits lands on the edge."""
    return np.atleast_1d(np.interp(np.asarray(values, float), limits, pixels))


def _ticks(low: float, high: float, about: int) -> list[float]:
    rough = (high - low) / about
    decade = 10.0 ** math.floor(math.log10(rough))
    step = decade * min(
        (1, 2, 5, 10), key=lambda multiple: abs(math.log(multiple * decade / rough))
    )
    return [step * n for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
