"""How one person's mornings with a tag differ from those without.

Mornings drift, one is like the next, and tags come in runs. A plain t-test would take all that for
an effect. So the figure, and the tag as 1 or 0, are both cleaned first. The mean of the mornings
near them is subtracted, and then the part that the morning before predicts (prewhitening). The
effect is the slope of the regression of the figure on the tag. The confidence intervals of one page
share one risk of a false difference between them (Bonferroni's correction).
"""

from array import array
from math import erfc, exp, log, sqrt

from heart.figures.quality import is_possible

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Iterable, Iterator, Sequence
    from typing import Any

    TaggedMorning = tuple[int, float, float, Collection[str]]  # day, RMSSD in ms, bpm, tags
    # With the tag against without: a word, the change, and the two ends of its interval.
    Difference = tuple[str, float | None, float | None, float | None]
    # `tag`, `with_count`, `without_count`, and a Difference as `rmssd_pct` and as `hr_bpm`.
    TagEffect = dict[str, Any]

TOO_FEW = "too few"
UNCLEAR = "no clear difference"
LOWER = "lower"
HIGHER = "higher"

# It takes this many mornings with a tag, and as many without it near them.
MIN_MORNINGS = 5
# A morning is compared with those within this many days, so slow drift cancels.
_NEAR_DAYS = 14
# Subtracting those means lowers the correlation of one day with the next by about this much.
_LOST_CORRELATION = 0.1
# The risk of any false difference on a page: 1 in 20, with a margin. Its comparisons share it.
_PAGE_RISK = 0.04
# Figures are multiplied by this and summed as whole numbers, since a Pico's floats lose digits.
_SCALE = 10_000


def tag_effects(
    mornings: "Iterable[TaggedMorning]", tags: "Sequence[str]"
) -> "Iterator[TagEffect | None]":
    """One for each of up to 16 `tags`, and None between steps of work.

    A day's first morning counts, if a heart could have given it.
    """
    # Each morning has the same place in all four. That takes less of a Pico's heap than tuples.
    given_days, log_rmssds, rates, tag_bits = array("i"), array("i"), array("i"), array("H")
    bit_of = {tag: 1 << index for index, tag in enumerate(tags)}
    for day, rmssd_ms, hr_bpm, own_tags in mornings:
        if day is not None and is_possible(rmssd_ms, hr_bpm):
            given_days.append(day)
            log_rmssds.append(round(_SCALE * log(rmssd_ms)))
            rates.append(round(_SCALE * hr_bpm))
            tag_bits.append(sum([bit_of[tag] for tag in tags if tag in own_tags]))
    yield None
    places = _first_of_each_day(given_days)
    days = _Days(array("i", (given_days[place] for place in places)))
    del given_days

    def contrast_of(tag: str) -> "array[float]":
        """Above 0 for a tagged morning near untagged ones, and below 0 for the reverse."""
        has_tag = array("h", (_SCALE if tag_bits[place] & bit_of[tag] else 0 for place in places))
        return days.minus_local_mean(has_tag)

    # A contrast is worked out twice, since a Pico may have no room for all of them at once.
    comparable_tags = []
    for tag in tags:
        yield None
        if _has_enough_mornings(contrast_of(tag)):
            comparable_tags.append(tag)

    # Of each figure: the autocorrelation, and the whitened values.
    figures = {}
    if comparable_tags:
        yield None
        figures["rmssd_pct"] = days.cleaned(array("i", (log_rmssds[place] for place in places)))
        yield None
        figures["hr_bpm"] = days.cleaned(array("i", (rates[place] for place in places)))
    del log_rmssds, rates  # A Pico needs their room.

    for tag in tags:
        count = sum(1 for place in places if tag_bits[place] & bit_of[tag])
        effect: TagEffect = {"tag": tag, "with_count": count, "without_count": len(places) - count}
        effect["rmssd_pct"] = effect["hr_bpm"] = TOO_FEW, None, None, None
        if tag in comparable_tags:
            yield None
            contrast = contrast_of(tag)
            risk = _PAGE_RISK / (len(figures) * len(comparable_tags))
            for key, (correlation, whitened) in figures.items():
                yield None
                whitened_tag = days.whiten(contrast, correlation)
                found = _slope_with_interval(whitened_tag, whitened, days.degrees_of_freedom, risk)
                if key == "rmssd_pct":
                    found = [100 * (exp(log_ratio) - 1) for log_ratio in found]
                effect[key] = _difference(*found)
        yield effect


def _first_of_each_day(days: "array[int]") -> "array[int]":
    """Their places, in the order of the days. A Pico is slow to sort what is nearly in order."""
    if not days:
        return array("H")
    first_day = min(days)
    place_on = array("i", (-1 for _ in range(first_day, max(days) + 1)))
    for place, day in enumerate(days):
        if place_on[day - first_day] < 0:
            place_on[day - first_day] = place
    return array("H", (place for place in place_on if place >= 0))


def _has_enough_mornings(contrast: "array[float]") -> bool:
    tagged = sum(1 for value in contrast if value > 0)
    untagged = sum(1 for value in contrast if value < 0)
    return min(tagged, untagged) >= MIN_MORNINGS


def _difference(change: float, low: float, high: float) -> "Difference":
    word = UNCLEAR
    if low > 0:
        word = HIGHER
    elif high < 0:
        word = LOWER
    return word, change, low, high


class _Days:
    """The days that have a morning, in order. Values come as one for each of them."""

    def __init__(self, days: "array[int]") -> None:
        self.days = days
        self._starts, self._ends = array("H"), array("H")
        start = end = 0
        for day in days:
            while days[start] < day - _NEAR_DAYS:
                start += 1
            while end < len(days) and days[end] <= day + _NEAR_DAYS:
                end += 1
            self._starts.append(start)
            self._ends.append(end)
        # The means of near mornings use up some degrees of freedom, and the slope one.
        used = sum(1 / (end - start) for start, end in zip(self._starts, self._ends))
        self.degrees_of_freedom = len(days) - 1 - used

    def minus_local_mean(self, scaled: "array[int]") -> "array[float]":
        """Each value less the mean of those near it."""
        values = array("f")
        for own, start, end in zip(scaled, self._starts, self._ends):
            values.append((own - sum(scaled[start:end]) / (end - start)) / _SCALE)
        return values

    def cleaned(self, scaled: "array[int]") -> "tuple[float, array[float]]":
        """The autocorrelation, and the values without their drift and whitened."""
        values = self.minus_local_mean(scaled)
        correlation = self.correlation(values)
        return correlation, self.whiten(values, correlation)

    def correlation(self, values: "array[float]") -> float:
        """The autocorrelation: how much of one day's value is carried over to the next."""
        days = self.days
        after = array("i", (at for at in range(1, len(days)) if days[at] == days[at - 1] + 1))
        product = sum(values[at] * values[at - 1] for at in after) / (len(after) + 1)
        square = sum(value * value for value in values) / len(values) or 1
        return min(max(product / square + _LOST_CORRELATION, 0), 0.9)

    def whiten(self, values: "array[float]", correlation: float) -> "array[float]":
        """Each value less what the one before it predicts, scaled to the same scatter."""
        whitened = values[:]
        for at in range(1, len(values)):
            carried = correlation ** (self.days[at] - self.days[at - 1])
            whitened[at] = (values[at] - carried * values[at - 1]) / sqrt(1 - carried * carried)
        return whitened


def _slope_with_interval(
    tag: "array[float]", figure: "array[float]", degrees_of_freedom: float, risk: float
) -> "list[float]":
    """The slope of a figure on a tag by least squares, and the two ends of its interval."""
    size = sum(x * x for x in tag)
    change = sum(x * y for x, y in zip(tag, figure)) / size
    # The larger of two standard errors is used. The `pooled` one is the textbook's. The `robust`
    # one is larger if tagged mornings scatter more than the others, or hold one wild reading.
    pooled = robust = 0.0
    for x, y in zip(tag, figure):
        residual = y - change * x
        pooled += residual * residual
        robust += x * x * residual * residual
    # Student's t is about z + (z^3 + z) / (4 df). The second term is doubled here, because the
    # correlation is only an estimate too.
    z = _z_score(risk)
    t = z + (z**3 + z) / (2 * degrees_of_freedom)
    margin = t * sqrt(max(size * pooled / degrees_of_freedom, robust)) / size
    return [change, change - margin, change + margin]


def _z_score(risk: float) -> float:
    """The z beyond which both tails of a normal distribution hold `risk`, found by bisection."""
    sds = step = 4.0
    for _ in range(20):
        step /= 2
        sds += step if erfc(sds / sqrt(2)) > risk else -step
    return sds
