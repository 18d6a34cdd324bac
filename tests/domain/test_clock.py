from types import SimpleNamespace

import pytest

from cpsched.domain import clock


def test_a_coarse_clock_gives_way_to_a_fine_one_that_agrees_with_it(monkeypatch):
    tick, passed = 0.015625, [0.0]
    windows = SimpleNamespace(
        get_clock_info=lambda name: SimpleNamespace(resolution=tick),
        monotonic=lambda: 5000 + passed[0] // tick * tick,
        perf_counter=lambda: 3 + passed[0],
    )
    monkeypatch.setattr(clock, "time", windows)
    now = clock._fine_clock()
    passed[0] = 0.004
    assert now() == pytest.approx(5000.004, abs=1e-9)
