"""Times the detector over 30 s of samples, ten at a call as the firmware feeds it."""

import gc
from array import array
from time import ticks_diff, ticks_us

from heart.detector import Detector

with open("samples.bin", "rb") as file:
    samples = array("H", file.read())


def time_us() -> float:
    feed = Detector(lambda beat: None).feed
    started = ticks_us()
    for start in range(0, len(samples), 10):
        feed(samples, start, start + 10)
    return ticks_diff(ticks_us(), started) / len(samples)


def quiet_bytes() -> int:
    """What the calls that report no beat allocate, once the pulse is found."""
    beats = []
    feed = Detector(beats.append).feed
    feed(samples, 0, 2500)
    gc.collect()
    total = 0
    for start in range(2500, 5000, 10):
        count, before = len(beats), gc.mem_alloc()
        feed(samples, start, start + 10)
        if len(beats) == count:
            total += gc.mem_alloc() - before
    return total


print("=", time_us(), quiet_bytes())
