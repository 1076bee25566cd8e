"""The rows and columns of blocks.csv and of a record's own table. New columns go at the end."""

from collections.abc import Iterator, Sequence
from typing import Any

from firmware.records.history_table import columns, values_of
from firmware.records.kinds import kind_named
from firmware.store.record import COUNTS, FIGURES, SPECTRUM
from picohrv.export.entries import Entry

Row = dict[str, Any]

BLOCK_COLUMNS = (
    *("board", "person", "run", "study", "condition", "order", "complete"),
    *("number", "time", "date", "ratio", *FIGURES, *COUNTS, "quality", *SPECTRUM, "slow_breathing"),
    *("recovery_tau_s", "recovery_drop_60s_bpm", "rhythm", "meter_name"),
)
# What a record's own table starts with in the feedback study.
_SUMMARY = ("ratio", "mean_hr_bpm", "rmssd_ms", "sdnn_ms")


def block_rows(entries: Sequence[Entry]) -> Iterator[tuple[Entry, Row]]:
    """Each block of each study once, with the entry that it comes from.

    A feedback record also sums up the earlier blocks of its run. One of those counts only if its
    own record is gone, and then has just that summary.
    """
    seen = set()
    for entry in entries:
        if not kind_named(entry["kind"]).is_study:
            continue
        details = entry["details"] or {}
        summaries = details.get("blocks") or [{}]
        for order, summary in enumerate(summaries, 1):
            if (entry["run"], order) in seen:
                continue
            seen.add((entry["run"], order))
            row = {key: entry[key] for key in ("board", "person", "run", "meter_name")} | summary
            row.update(study=entry["kind"], order=order, complete=True)
            row["condition"] = _condition(summary, details)
            if order == len(summaries):
                own = zip(columns(), values_of(entry), strict=True)
                row.update((column, value) for column, value in own if value is not None)
                row["complete"] = details.get("complete", True)
                row["condition"] = details.get("condition", row["condition"])
                row.update({f"recovery_{k}": v for k, v in (details.get("recovery") or {}).items()})
            yield entry, row


def own_rows(entry: Entry, blocks: Sequence[Row]) -> Iterator[Row]:
    """A record's own table. Each row says whose it is, so that many files can be stacked."""
    whose = {key: entry[key] for key in ("number", "board", "person")}
    if entry["kind"] == "monitor":
        yield from (minute | whose for minute in entry["minutes"])
    details = entry["details"] or {}
    if not kind_named(entry["kind"]).is_study:
        yield from _curve_rows(details, whose)
    for block in blocks:
        labels = whose | {key: block[key] for key in ("run", "condition")}
        if entry["kind"] == "feedback":
            yield {"block": block["order"], **{key: block.get(key) for key in _SUMMARY}, **labels}
        yield from _curve_rows(details, labels)
        for hz, pct in zip(
            details.get("frequencies_hz", ()), details.get("thresholds_pct", ()), strict=False
        ):
            yield {"frequency_hz": hz, "threshold_pct": pct, **labels}


def _curve_rows(details: Row, labels: Row) -> Iterator[Row]:
    for index, bpm in enumerate(details.get("curve_bpm", ())):
        yield {"time_s": index * details["curve_step_s"] + 1, "hr_bpm": bpm or None, **labels}


def _condition(summary: Row, details: Row) -> str:
    """The meter's word for a block that was stored without it."""
    ratio = summary.get("ratio")
    if ratio:
        return "true" if ratio == 1 else "faster" if ratio > 1 else "slower"
    return "feedback" if details.get("feedback") else "none"
