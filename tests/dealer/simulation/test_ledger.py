"""A simulated ledger, valued again from its trades alone."""

from dataclasses import replace

import numpy as np
import pytest

import fxmm_core as fx
from fxmm_core.dealer.market.parameters import with_parameters
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.solvers.baselines import Baselines
from tests.dealer.reference import channels, column, leg
from tests.markets import document_of, market_of, random_document

SECONDS = 20_000


def traded(policy, market):
    run = Run(policy, 3, SECONDS, market)
    run.logs_hedges = True
    pieces = []
    while not run.finished:
        pieces.append(run.step())
    return run.outcome(), pieces


def wealth(document, pieces):
    """Keeps cash and units, and marks the units to prices that start at 1. In M of the reference.

    Prices move by the tape's shocks, by drift, and by the impact of each hedge.
    """
    impact, drift = 1e-4 * column(document, "impact"), 1e-4 * column(document, "drift") / 86400
    venues = [
        (pair, table["hedge"]) for pair, table in document["pairs"].items() if "hedge" in table
    ]
    by_channel = list(channels(document))
    events = []
    for piece in pieces:
        events += [(piece.start + 30 * n, 0, move) for n, move in enumerate(piece.moves)]
        requests = zip(
            piece.requests.time, piece.requests.channel, piece.journal.dealt, strict=True
        )
        events += [
            (time, 1, (channel, markup)) for time, channel, markup in requests if markup == markup
        ]
        for start in np.unique(piece.journal.hedges[:, 0]):
            step = piece.journal.hedges[piece.journal.hedges[:, 0] == start]
            events.append((start + step[0, 1] / 2, 2, step))
    cash, units, level = 0.0, np.zeros(len(impact)), np.ones(len(impact))
    for time, kind, event in sorted(events, key=lambda event: event[:2]):
        if kind == 0:
            level += 1e-4 * event
        elif kind == 1:
            _, e, size, *_ = by_channel[event[0]]
            units += size * e
            cash -= size * (e @ (level + drift * time) - 1e-4 * event[1])
        else:
            bought = np.zeros(len(impact))
            for _, _, venue, rate, amount in event:
                pair, costs = venues[int(venue)]
                bought += amount * leg(document, pair)
                cash -= (
                    1e-4
                    * abs(amount)
                    * (costs["psi"] + costs["eta"] * abs(rate) ** costs.get("phi", 1))
                )
            cash -= bought @ (level + drift * time + impact * bought / 2)
            units, level = units + bought, level + impact * bought
    return cash + units @ (level + drift * SECONDS), units


def reconcile(document, policy, market):
    outcome, pieces = traded(policy, market)
    value, units = wealth(document, pieces)
    assert outcome["hedge_volume"] > 0
    assert units == pytest.approx(outcome.ledger.inventory[:-1], abs=1e-8)
    assert 1e6 * value == pytest.approx(outcome["realised_pnl"] * outcome.days, abs=0.01)
    by_tick = sum((piece.expected + piece.price_pnl).sum() for piece in pieces)
    assert 100 * by_tick == pytest.approx(1e6 * value, abs=0.01)


@pytest.mark.parametrize("rules", [{}, {"min_clip": 3, "position_limit": 15, "max_skew": 0.2}])
@pytest.mark.parametrize("name", ["five", "lopsided"])
def test_cash_and_positions_are_worth_the_reported_pnl(name, rules):
    document = document_of(name) | {"rules": rules}
    market = market_of(document)
    reconcile(document, fx.solve(market), market)


@pytest.mark.slow
def test_so_are_those_of_a_refined_policy_with_another_power_of_speed():
    document = document_of("triangle-thin")
    for table in document["pairs"].values():
        table["hedge"] |= {"phi": 0.5, "eta": 1e-3}
    market = market_of(document)
    reconcile(document, fx.solve(market, method="refined"), market)


@pytest.mark.slow
def test_so_are_those_of_every_baseline():
    document = random_document(2)
    market = market_of(document)
    baselines, left_out = Baselines(market).available()
    assert (len(baselines), left_out) == (5, [])
    assert not market.has_venue.all()
    for baseline in baselines:
        reconcile(document, baseline.build(**baseline.start), market)


def test_so_are_those_of_a_policy_that_believes_in_another_market():
    document = document_of("lopsided")
    true = with_parameters(market_of(document), {f"informed.{market_of(document).tiers[0]}": 0.3})
    believed = replace(
        fx.edit_market(true, psi=0.5, eta=2, impact=0, flow=3), markout=0 * true.markout
    )
    reconcile(document, fx.solve(believed), true)
