import itertools

import numpy as np

from causev import shared
from causev.core import sharing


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
