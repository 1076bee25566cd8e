"""The small pieces that listen to the stream of beats."""

import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import startle as startle_benchmark
from heart import baseline
from heart.beat import Beat
from heart.breathing import Pacer
from heart.feedback import Feedback
from heart.minutes import Minutes
from heart.patterns import LubDub
from heart.perception import FREQUENCIES_HZ, ThresholdTest
from heart.recovery import Recovery
from heart.retime import Retimer
from tests.helpers import beats_at


def heard(listener, beats):
    for beat in beats:
        listener.on_beat(beat)
    return listener


def dip(rise_bpm, start_s=100, length_s=10):
    return lambda t: 65 + rise_bpm * math.sin(math.pi * min(1, max(0, (t - start_s) / length_s)))


class TestStartle:
    @pytest.mark.parametrize(("rise_bpm", "length_s"), [(12, 8), (15, 5), (20, 15)])
    def test_a_dip_is_one_event_at_its_lowest_point(self, rise_bpm, length_s):
        events, _ = startle_benchmark.detect(beats_at(dip(rise_bpm, 100, length_s), 200, 10))
        assert [event.time_ms / 1000 for event in events] == pytest.approx(
            [100 + length_s / 2], abs=2
        )

    def test_sdnn_and_pnn50_are_those_of_the_ten_seconds_around_it(self):
        beats = beats_at(dip(20, 100, 15), 200, 20)
        (event,), _ = startle_benchmark.detect(beats)
        ppi = [beat.ppi_ms for beat in beats if abs(beat.time_ms - event.time_ms) <= 5000]
        assert event.sdnn_ms == pytest.approx(np.std(ppi, ddof=1))
        assert event.pnn50_pct == pytest.approx(100 * np.mean(np.abs(np.diff(ppi)) > 50))

    @pytest.mark.parametrize("breaths_per_min", [4.5, 6, 10, 15])
    @pytest.mark.parametrize("swing_bpm", [5, 10, 18])
    def test_breathing_is_no_startle(self, breaths_per_min, swing_bpm):
        beats = beats_at(
            lambda t: 65 + swing_bpm * math.sin(t * breaths_per_min * math.pi / 30), 600, 15
        )
        events, windows = startle_benchmark.detect(beats)
        assert (events, windows > 500) == ([], True)

    def test_rejected_beats_are_no_startle(self):
        beats = beats_at(dip(40), 200, 10)
        for beat in beats:
            beat.usable = not 100_000 < beat.time_ms < 111_000
        assert startle_benchmark.detect(beats)[0] == []

    def test_standing_up_is_reported_once(self):
        beats = beats_at(lambda t: 65 if t < 100 else 90, 400, 10)
        assert len(startle_benchmark.detect(beats)[0]) == 1

    def test_calm_windows_of_real_recordings_are_left_alone(self, shared):
        runs = [
            startle_benchmark.detect(b) for b in startle_benchmark.resting_beats(shared / "ppg")
        ]
        assert sum(len(events) for events, _ in runs) <= 0.0015 * sum(count for _, count in runs)


class TestRecovery:
    @given(st.integers(130, 190), st.integers(60, 95), st.integers(20, 120), st.integers(0, 99))
    def test_time_constant_and_drop_are_within_a_tenth(self, start_bpm, rest_bpm, tau_s, seed):
        excess_bpm = start_bpm - rest_bpm
        beats = beats_at(lambda t: rest_bpm + excess_bpm * math.exp(-t / tau_s), 180, 4, seed)
        expected = {"tau_s": tau_s, "drop_60s_bpm": excess_bpm * (1 - math.exp(-60 / tau_s))}
        assert heard(Recovery(0), beats).fit() == pytest.approx(expected, rel=0.1)

    @pytest.mark.parametrize(
        "bpm",
        [
            lambda t: 70,
            lambda t: 70 + t / 4,
            lambda t: 150 - t / 4,
            lambda t: 70 + 15 * math.cos(t / 5),
        ],
    )
    def test_no_decay_fits_a_flat_rising_straight_or_waving_curve(self, bpm):
        assert heard(Recovery(0), beats_at(bpm, 180, 8)).fit() is None


class TestFeedback:
    def test_nothing_is_played_until_four_usable_beats_come_in_a_row(self):
        feedback = heard(Feedback(), [Beat(0, 800, n != 3) for n in range(7)])
        assert feedback.played_bpm == 0
        feedback.on_beat(Beat(0, 1600, True))
        assert feedback.played_bpm == 60

    @pytest.mark.parametrize(
        ("ppi_ms", "steps", "bpm"), [(1000, 4, 72), (1000, -9, 40), (400, 0, 120)]
    )
    def test_the_rate_is_the_ratio_times_the_mean_within_its_limits(self, ppi_ms, steps, bpm):
        feedback = heard(Feedback(), [Beat(0, ppi_ms, True)] * 4)
        feedback.nudge(steps)
        assert feedback.played_bpm == pytest.approx(bpm)

    def test_one_odd_beat_is_bridged_but_a_run_of_them_stops_it(self):
        feedback = heard(Feedback(), [Beat(0, 1000, n < 4) for n in range(6)])
        assert feedback.played_bpm == 60
        feedback.on_beat(Beat(0, 1000, False))
        assert feedback.played_bpm == 0

    def test_rmssd_is_of_the_last_ten_differences(self):
        beats = beats_at(lambda t: 60, 30, 40)
        steps = np.diff([beat.ppi_ms for beat in beats[-11:]])
        assert heard(Feedback(), beats).rmssd_ms == pytest.approx(np.sqrt(np.mean(steps**2)))

    @pytest.mark.parametrize("bpm", [40, 73, 120])
    def test_each_beat_is_a_strong_lub_and_a_softer_dub(self, bpm):
        pattern = LubDub()
        pattern.set_rate(bpm)
        levels = [0] + [pattern.step() for _ in range(60 * pattern.rate_hz - 5)]
        assert [now for before, now in pairwise(levels) if now > before] == [100, 70] * bpm


def test_the_threshold_test_rises_in_steps_of_two_percent_over_sixteen_frequencies():
    assert pytest.approx(np.geomspace(1, 100, 16)) == FREQUENCIES_HZ
    test, seen = ThresholdTest(), set()
    while not test.thresholds_pct:
        seen.add(test.strength_pct)
        test.advance(40)
    assert sorted(seen) == list(range(0, 101, 2))
    test.felt()
    while test.strength_pct < 10:
        test.advance(40)
    test.felt()
    assert test.thresholds_pct == [None, 10]


def test_the_breathing_score_is_the_swing_within_a_breath():
    pacer = Pacer(0)
    for beat in beats_at(lambda t: 70 + 8 * math.sin(t * math.pi / 5), 60):
        pacer.on_beat(beat)
        pacer.advance(beat.time_ms)
    assert pacer.swing_bpm == pytest.approx(16, abs=1)
    pacer.advance(85_000)
    assert pacer.swing_bpm is None
    pacer.change_pace(-9)
    assert pacer.per_min == 4.5
    pacer.change_pace(9)
    assert pacer.per_min == 7


def test_every_minute_gets_a_row_with_or_without_a_pulse():
    rows = []
    beats = beats_at(lambda t: 75, 90, 20)
    heard(Minutes(0, rows.append), beats).advance(183_000)
    first = [beat.ppi_ms for beat in beats if beat.time_ms < 60_000]
    assert rows[0]["sdnn_ms"] == pytest.approx(np.std(first, ddof=1))
    assert [row["usable_pct"] for row in rows] == pytest.approx([100, 50, 0], abs=2)
    assert rows[2]["mean_hr_bpm"] is None


def test_the_baseline_is_one_sd_of_ln_rmssd_over_the_last_two_weeks():
    mornings = [500, *np.random.default_rng(1).lognormal(3.7, 0.3, 14)]
    normal, logs = baseline.Baseline(mornings), np.log(mornings[1:])
    low, high = np.exp(logs.mean() + np.array([-1, 1]) * logs.std(ddof=1))
    places = [normal.place(ms) for ms in (low - 0.01, low + 0.01, high - 0.01, high + 0.01)]
    assert places == ["below", "within", "within", "above"]


@pytest.mark.parametrize("error", [-0.03, 0, 0.004, 0.03])
def test_a_sensors_own_clock_is_brought_to_the_meters(error):
    out = []
    retimer, made = Retimer(out.append), 0
    for poll in range(1, 25 * 300 + 1):
        count = int(poll * 10 * (1 + error)) - made
        made += count
        retimer.time(count, 40)
        for _ in range(count):
            retimer.add(0)
        if poll == 25 * 10:
            settled = len(out)
    assert len(out) - settled == pytest.approx(250 * 290, rel=2e-4)
