"""Each version of the record opens whole, on the meter and from copies of its files."""

import json
from pathlib import Path

import pytest

from firmware.store import copies, record
from firmware.store.register import Register
from tests.helpers import a_record, stored

FORMATS = Path(__file__).parents[2] / "formats"


def sample(version):
    files = {"history/00000001": (FORMATS / f"history-{version}.bin").read_bytes()}
    return [found for _, found in copies.entries(files)]


def test_version_1_opens_whole_and_gets_its_quality():
    released = json.loads((FORMATS / "export-1.json").read_text())["records"]
    for now, then in zip(sample(1), released, strict=True):
        assert (now.number, now.person) == (then["number"], then["person"])
        assert (now.day, now.left_out) == (None, False)
        assert list(now.intervals().ppi_ms) == then["ppi_ms"]
        if then["result"]:
            assert now.result.pop("quality") in ("good", "fair", "poor")
            assert now.result.pop("rhythm") == "even"
            assert now.result.pop("source") == "finger"
            assert now.result == then["result"] | dict.fromkeys(record.SPECTRUM)


def test_a_record_of_version_1_loses_nothing_when_it_is_saved_again():
    for old in sample(1):
        new = Register().unpack(old.pack())
        names = vars(new).keys() | vars(old).keys()
        assert {n: getattr(new, n) for n in names} == {n: getattr(old, n) for n in names}


def test_version_2_opens_whole():
    timed, day_only, left_out, block = sample(2)
    assert (timed.person, timed.time_s, timed.day) == ("Väinö", 1_790_000_000, None)
    assert [timed.result[key] for key in record.SPECTRUM] == [13.5, 412.25, 655.5]
    assert (len(timed.intervals()), timed.result["mean_hr_bpm"]) == (150, pytest.approx(71, abs=1))
    assert (day_only.time_s, day_only.day, day_only.left_out) == (None, 20_718, False)
    assert (left_out.day, left_out.left_out, left_out.result["lf_ms2"]) == (20_719, True, None)
    study = [block.details[key] for key in ("run", "board", "condition", "order", "complete")]
    assert study == ["5c1e09a7", "e6614103e7452d2f", "faster", 1, False]


def test_files_made_on_a_computer_are_those_that_the_meter_makes():
    records = [a_record(seed, day=20_000 + seed) for seed in range(40)]
    assert copies.history_files(records) == stored(records)


def test_monitor_rows_are_read_from_a_copy():
    files = {"monitor/00000002": (FORMATS / "monitor-1.bin").read_bytes()}
    assert [minute for minute, _ in copies.minutes(files, 2)] == list(range(7))
    assert list(copies.minutes(files, 3)) == []


def test_version_3_opens_whole():
    tagged, uneven, night = sample(3)
    assert (tagged.tags, tagged.result["rhythm"]) == (["alcohol", "short sleep", "travel"], "even")
    assert (len(tagged.intervals()), tagged.result["quality"]) == (150, "good")
    assert (uneven.tags, uneven.result["rhythm"], uneven.result["quality"]) == (
        [],
        "uneven",
        "poor",
    )
    assert (uneven.result["mean_hr_bpm"], uneven.result["rmssd_ms"]) == (96.5, None)
    assert night.details["night"]["lowest_hr_bpm"] == 48.5
