"""The daily limit on risk or VaR, which several pages share, and the values of γ to try."""

from dash.development.base_component import Component

from fxmm_core.dashboard.controls.fields import box, select
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.studies.frontier import MOST_GAMMAS, USUAL_GAMMAS, DailyLimit
from fxmm_core.parsing.numbers import parse_money

_MEASURES = {"risk": "Risk (1 sd)", "var95": "95% VaR", "var99": "99% VaR"}
_CONFIDENCES = {"var95": 0.95, "var99": 0.99}
_USUAL = ", ".join(map(str, USUAL_GAMMAS))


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


def gammas_box() -> Component:
    return box("gammas", "Values of γ", "Separated by commas", _USUAL, 290)


def read_gammas(inputs: Inputs) -> list[float]:
    def parse(text: str) -> list[float]:
        allowed = limits.RISK_AVERSION
        return allowed.check_each(allowed.parse_each(text), "γ", MOST_GAMMAS)

    return inputs.read("gammas", parse, _USUAL)
