"""The daily limit on risk or VaR, which Frontier, Accuracy and Stress share."""

from dash.development.base_component import Component

from fxmm_core.dashboard.controls.fields import box, select
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.studies.frontier import DailyLimit
from fxmm_core.parsing.numbers import parse_money

_MEASURES = {"risk": "Risk (1 sd)", "var95": "95% VaR", "var99": "99% VaR"}
_CONFIDENCES = {"var95": 0.95, "var99": 0.99}


def limit_controls(market: Market, title: str) -> list[Component]:
    return [
        box("limit", f"Daily limit ({market.reference})", title, "e.g. 80k"),
        select("measure", "on", _MEASURES),
    ]


def read_limit(inputs: Inputs) -> DailyLimit | None:
    measure = inputs.choice("measure", _MEASURES, "risk")
    money = inputs.market.reference
    amount = inputs.optional("limit", lambda text: limits.MONEY.check(parse_money(text, money)))
    return DailyLimit(amount, _CONFIDENCES.get(measure)) if amount else None
