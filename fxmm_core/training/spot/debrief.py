"""A finished game beside the model and a naive dealer, as plain values to store."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fxmm_core.conventions.units import MONEY_PER_BPS_M, Floats
from fxmm_core.dealer.policy.value import curvature_along
from fxmm_core.training.games import TICKS_PER_SECOND
from fxmm_core.training.spot.book import SpotBook
from fxmm_core.training.spot.costs import LUCK, SKILL, Costs, costs_of
from fxmm_core.training.spot.findings import findings
from fxmm_core.training.spot.habits import costliest
from fxmm_core.training.spot.mistakes import MISTAKE_LABELS, mistakes_of, possible_mistakes
from fxmm_core.training.spot.players import coached, naive, played
from fxmm_core.training.spot.round import Round

_HALVING = 0.4  # the score halves for each such share of par that is given up
_LEAST_SCALE = 0.25  # of the gain that a book could expect from clients


@dataclass(frozen=True, eq=False)
class Rivals:
    """The model and the naive dealer, with whom every trainee on a tape is compared."""

    model: SpotBook
    model_costs: Costs
    coached_costs: Costs

    @classmethod
    def on(cls, round_: Round) -> "Rivals":
        model = SpotBook(round_, is_model=True)
        model.advance(round_.setup.ticks)
        return cls(model, costs_of(model), costs_of(played(round_, coached)))

    @property
    def par(self) -> float:
        """What following the coach's advice earns by skill, which scores 100."""
        return sum(self.coached_costs.skill.values())

    @cached_property
    def naive(self) -> SpotBook:
        return played(self.model.round, naive)

    @cached_property
    def naive_costs(self) -> Costs:
        return costs_of(self.naive)

    def score(self, costs: Costs) -> float:
        """Score a game from 0 to 100, by skill alone."""
        from_clients = float(self.model_costs.hedging.from_clients.sum())
        scale = max(self.par, _LEAST_SCALE * from_clients, 1e-12)
        given_up = max(self.par - sum(costs.skill.values()), 0)
        return round(100 * 0.5 ** (given_up / scale / _HALVING), 1)


def debrief_of(book: SpotBook, rivals: Rivals) -> dict[str, Any]:
    setup, costs, model = book.setup, costs_of(book), rivals.model_costs
    mistakes = mistakes_of(book, costs, model)
    cost_by_kind = dict.fromkeys(possible_mistakes(setup), 0.0)
    for mistake in mistakes:
        cost_by_kind[MISTAKE_LABELS[mistake.kind]] += MONEY_PER_BPS_M * mistake.cost
    return {
        "title": setup.title,
        "goal": setup.goal,
        "pass_mark": setup.pass_mark,
        "reference": setup.market.reference,
        "currencies": list(setup.market.currencies),
        "score": rivals.score(costs),
        "naive_score": rivals.score(rivals.naive_costs),
        "par": MONEY_PER_BPS_M * (rivals.par - sum(model.skill.values())),
        "gap": MONEY_PER_BPS_M * (costs.result - model.result),
        "skill": {key: MONEY_PER_BPS_M * (costs.skill[key] - model.skill[key]) for key in SKILL},
        "luck": {key: MONEY_PER_BPS_M * (costs.luck[key] - model.luck[key]) for key in LUCK},
        "findings": findings(book, rivals.model),
        "decisions": costliest(book, mistakes),
        "mistakes": cost_by_kind,
        "seconds": _by_second(np.arange(1, setup.ticks + 1) / TICKS_PER_SECOND),
        "players": {
            "you": _player_summary(book, costs),
            "model": _player_summary(rivals.model, model),
            "naive": _player_summary(rivals.naive, rivals.naive_costs),
        },
    }


def risk_of(book: SpotBook, y: Floats, tick: int) -> Floats:
    """Return the standard deviation of a day's P&L, in money, for each row of inventories."""
    covariance = book.setup.phase_at(tick).policy.market.covariance
    return MONEY_PER_BPS_M * np.sqrt(np.maximum(curvature_along(y, covariance), 0))


def _player_summary(book: SpotBook, costs: Costs) -> dict[str, Any]:
    positions = book.history.after_hedging
    risk = [risk_of(book, positions[span], span.start) for _, span in book.setup.spans()]
    return {
        "pnl": MONEY_PER_BPS_M * float(costs.pnl.sum()),
        "risk_charge": MONEY_PER_BPS_M * costs.risk_charge,
        "unwinding": MONEY_PER_BPS_M * costs.unwinding,
        "result": MONEY_PER_BPS_M * costs.result,
        "trades": sum(each.dealt for each in book.requests),
        "hedged": float(book.history.hedged.sum()),
        "pnl_path": _by_second(MONEY_PER_BPS_M * costs.pnl.cumsum()),
        "risk_path": _by_second(np.concatenate(risk)),
        "positions": _by_second(positions),
    }


def _by_second(values: Floats) -> list[Any]:
    return list(values[::-TICKS_PER_SECOND][::-1].round(2).tolist())
