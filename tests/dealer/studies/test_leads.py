"""When a baseline counts as ahead of the model, and what is blamed."""

from dataclasses import dataclass

import pytest

import fxmm_core as fx
from fxmm_core.dealer.studies.compare import lead_warnings

MARKET = fx.load_market("eurusd")


@dataclass
class Scored:
    objective: float
    half_width: float | None = 1

    def __getitem__(self, metric):
        return getattr(self, metric)

    def margin(self, metric, less):
        return self.half_width


def warnings(rival, market=MARKET, method="riccati", **options):
    return lead_warnings({"optimal": Scored(1000), "linear_skew": rival}, market, method, **options)


@pytest.mark.parametrize("rival", [Scored(1004), Scored(1100, 150), Scored(1100, None)])
def test_a_tie_or_luck_is_no_lead(rival):
    assert warnings(rival) == []


def test_only_causes_that_apply_are_named():
    ruled = fx.edit_market(MARKET, rules={"max_skew": 0.2})
    texts = [
        *warnings(Scored(1100)),
        *warnings(Scored(1100), ruled, "refined"),
        *warnings(Scored(1100), method="refined", replayed=True),
    ]
    causes = ("try the refined", "desk rules", "replayed days")
    assert [[cause for cause in causes if cause in text] for text in texts] == [[c] for c in causes]
