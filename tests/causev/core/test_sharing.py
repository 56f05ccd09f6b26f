import itertools

import numpy as np

from causev import shared
from causev.core.runtime import sharing


def test_a_shared_result_is_computed_once_and_charged_each_time(monkeypatch):
    now, calls = [0.0], itertools.count()
    monkeypatch.setattr(sharing.time, "perf_counter", lambda: now[0])

    @shared
    def slow(values):
        now[0] += 5
        return next(calls)

    for expected, values in (0, np.ones(3)), (0, np.ones(3)), (1, np.zeros(3)):
        start = sharing.charged_clock()
        assert slow(values) == expected
        assert round(sharing.charged_clock() - start) == 5


def test_a_step_within_a_shared_step_is_charged_once(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(sharing.time, "perf_counter", lambda: now[0])

    @shared
    def inner(values, *, seconds):
        now[0] += seconds

    @shared
    def outer(values):
        now[0] += 1
        inner(values, seconds=5)

    inner(np.ones(3), seconds=5)
    for _ in range(2):
        start = sharing.charged_clock()
        outer(np.ones(3))
        assert round(sharing.charged_clock() - start) == 6
