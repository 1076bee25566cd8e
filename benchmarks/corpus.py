"""A folder of pulse recordings with ECG beat times, measured by the `score.py` that is in it."""

import csv
import gzip
import runpy
from array import array
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from heart import methods
from heart.beat import Beat

# A row for each beat: its time, the interval that ends at it (NaN if none), whether that is used.
Rows = list[tuple[float, float, bool]]
Method = Callable[["array[int]"], Rows]
Figures = dict[str, Any]


def detect(samples: "array[int]", name: str = "picohrv") -> Rows:
    beats: list[Beat] = []
    methods.create(name, beats.append).feed(samples, 0, len(samples))
    return [(beat.time_ms, beat.ppi_ms or np.nan, beat.usable) for beat in beats]


class Corpus:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._scorer = runpy.run_path(str(folder / "score.py"))
        rows = csv.DictReader((folder / "index.csv").read_text().splitlines())
        self.records = {row["name"]: row for row in rows}

    def values(self, column: str) -> list[str]:
        """The different sources or conditions."""
        return sorted({row[column] for row in self.records.values()})

    def score(self, method: Method, **where: str) -> dict[str, Any]:
        """The scorer's verdict on each record whose index row has the values in `where`."""
        return {name: self._score(name, method) for name in self._select(where)}

    def summarise(self, scores: Mapping[str, Any], **where: str) -> Figures:
        """Means over these records, and the figures that are pooled over their windows."""
        summary = self._scorer["summarise"]([scores[n] for n in self._select(where) if n in scores])
        return {**summary, **summary["mean"]}

    def _select(self, where: Mapping[str, str]) -> list[str]:
        return [name for name, row in self.records.items() if where.items() <= row.items()]

    def _score(self, name: str, method: Method) -> object:
        text = gzip.decompress((self._folder / f"{name}.ppg.txt.gz").read_bytes())
        rows = np.array(method(array("H", map(int, text.split()))), float).reshape(-1, 3)
        time_ms, ppi_ms, used = rows.T
        exclude = self._folder / f"{name}.exclude.txt"
        return self._scorer["score_record"](
            self._scorer["Beats"](time_ms, ppi_ms, (used == 1) & np.isfinite(ppi_ms)),
            np.loadtxt(self._folder / f"{name}.beats.txt"),
            np.loadtxt(exclude, ndmin=2) if exclude.exists() else np.empty((0, 2)),
            float(self.records[name]["seconds"]),
        )
