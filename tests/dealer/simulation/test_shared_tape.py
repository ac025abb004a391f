"""Runs on one tape draw each chunk once, and get what they would get alone."""

from concurrent.futures import ThreadPoolExecutor

import pytest

import fxmm_core as fx
from fxmm_core.dealer.market.parameters import with_parameters
from fxmm_core.dealer.simulation import shared_tape
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.simulation.shared_tape import SharedTape
from fxmm_core.dealer.simulation.tape import Tape
from fxmm_core.support import workers

MARKET, DAY = fx.load_market("triangle-thin"), 86_400


@pytest.fixture
def drawn(monkeypatch):
    """The seed and number of each chunk that is drawn, from an empty cache."""
    draws, draw = [], Tape.chunk

    def counted(tape, number):
        draws.append((tape.seed, number))
        return draw(tape, number)

    monkeypatch.setattr(Tape, "chunk", counted)
    shared_tape._kept_chunk.cache_clear()
    return draws


@pytest.mark.parametrize(
    "study",
    [
        lambda: fx.frontier(MARKET, [5, 50, 500], seconds=8 * DAY),
        lambda: fx.sweep(MARKET, {"gamma": [5, 50], "impact": [1, 2]}, seconds=8 * DAY),
        lambda: fx.compare(MARKET, seconds=8 * DAY),
        lambda: fx.gamma_for_limit(MARKET, risk=5e4, gammas=[20], seconds=8 * DAY),
    ],
    ids=["frontier", "sweep", "compare", "limit"],
)
def test_a_study_draws_each_chunk_once(study, drawn):
    study()
    assert len(drawn) == len(set(drawn)) >= 8


def test_a_tape_longer_than_the_cache_is_still_drawn_once(drawn, monkeypatch):
    kept = shared_tape._kept_chunk.cache
    room = 4 * kept.getsizeof(Tape(MARKET, 0).chunk(0))
    monkeypatch.setattr(kept, "_Cache__maxsize", room)
    monkeypatch.setattr(workers, "advance_slice", lambda run: (run.step(), run)[1])
    drawn.clear()
    with ThreadPoolExecutor(1) as one:
        fx.frontier(MARKET, [5, 20, 50, 200, 500], seconds=20 * DAY, executor=one)
    assert len(drawn) == 20
    assert kept.currsize <= room


def test_runs_in_unlike_markets_get_what_they_would_get_alone():
    changes = [{}, {"gamma": 200}, {"impact": 3}, {"vol_scale": 2}, {"flow": 2}]
    cases = [(with_parameters(MARKET, each), 1) for each in changes] + [(MARKET, 2)]
    keys = [SharedTape(*case).key for case in cases]
    assert [keys.index(key) for key in keys] == [0, 0, 0, 3, 4, 5]

    def runs():
        return [Run(fx.solve(market), seed, 2 * DAY) for market, seed in cases]

    pool = workers.Workers(None, None)
    together = shared_tape.finish_on_shared_tapes(pool, runs())
    for shared, alone in zip(together, pool.finish(runs()), strict=True):
        assert shared.outcome().per_day == alone.outcome().per_day
