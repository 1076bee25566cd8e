from hypothesis import given
from hypothesis import strategies as st

from heart.ring import Ring


class Tape:
    """Writes down what it is handed, with None for each lost sample."""

    def __init__(self):
        self.samples = []

    def feed(self, samples, start, stop):
        self.samples += samples[start:stop]

    def skip(self, count):
        self.samples += [None] * count


def play(bursts):
    ring, tape, count = Ring(), Tape(), 0
    for burst in bursts:
        for _ in range(burst):
            ring.put(count)
            count += 1
        assert ring.drain(tape) == burst
    return ring, tape


@given(st.lists(st.integers(0, 749), max_size=12))
def test_nothing_is_lost_while_the_reader_keeps_up(bursts):
    ring, tape = play(bursts)
    assert tape.samples == list(range(sum(bursts)))
    assert ring.lost == 0


@given(st.lists(st.integers(0, 2000), max_size=12))
def test_an_overrun_is_counted_and_every_kept_sample_stays_at_its_own_time(bursts):
    ring, tape = play(bursts)
    assert all(sample in (index, None) for index, sample in enumerate(tape.samples))
    assert ring.lost == tape.samples.count(None) == sum(max(0, b - 749) for b in bursts)


def test_a_sample_that_arrives_while_an_overrun_is_drained_joins_the_gap():
    ring = Ring(4)

    class Interrupted(Tape):
        def feed(self, samples, start, stop):
            super().feed(samples, start, stop)
            if len(self.samples) == 3:
                ring.put(5)

    tape = Interrupted()
    for sample in range(5):
        ring.put(sample)
    ring.drain(tape)
    ring.drain(tape)
    ring.put(6)
    ring.drain(tape)
    assert tape.samples == [0, 1, 2, None, None, None, 6]


def test_the_latest_mean_reaches_round_the_end():
    ring, _ = play([745, 10])
    assert ring.mean_of_latest(10) == sum(range(745, 755)) // 10
