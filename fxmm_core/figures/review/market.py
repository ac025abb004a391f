"""The market that a desk's files give, where each value came from, and the check of it."""

import math

import pandas as pd

from fxmm_core.dealer.market.market import Market
from fxmm_core.figures.common.board import Board, Panel, Sheet, cells
from fxmm_core.figures.common.text import fixed, percent, rounded
from fxmm_core.review.desk.demand import (
    ASSUMED,
    BORROWED,
    HIT_RATIO_RANGE,
    LOGGED,
    MEASURED,
    USUAL_HIT_RATIO,
)
from fxmm_core.review.desk.fitted_market import SPEED_COST
from fxmm_core.review.desk.study import DeskReview
from fxmm_core.support.errors import listed

_MEASURED, _ASSUMED, _PARTLY = "Measured", "Assumed", "Partly assumed"


def market_board(review: DeskReview) -> Board:
    """Return the panels "market_check" once simulated, "market_values" and "market_clients"."""
    if not review.market:
        return Board()
    panels = {}
    if "check" in review.tables:
        panels["market_check"] = Panel("Does the model reproduce your desk?", _check(review))
    panels["market_values"] = Panel("What the files gave", _values(review, review.market))
    panels["market_clients"] = Panel("How your clients answer to price", _clients(review))
    return Board(panels=panels)


def _check(review: DeskReview) -> Sheet:
    table, money = review.tables["check"], review.records.reference
    names = {
        "volume": f"Client volume (M {money} a day)",
        "spread": f"Spread earned ({money} a day)",
        "internalization": "Internalization",
        "risk": f"Risk ({money} a day)",
    }
    forms = [
        (lambda share: percent(share, 1)) if name == "internalization" else rounded
        for name in table["measure"]
    ]
    columns = {"": table["measure"].map(names).tolist()} | {
        key.title(): [form(value) for form, value in zip(forms, table[key], strict=True)]
        for key in ("actual", "modelled")
    }
    columns["Agree?"] = ["Yes" if agrees else "No" for agrees in table["agrees"]]
    wrong = table["measure"][~table["agrees"]].tolist()
    caption = "Yes. Your own rule, simulated in this market, gives what you really did."
    if wrong:
        caption = (
            f"No. Your own rule, simulated in this market, misses your real {listed(wrong)}. "
            "So treat the advice that follows as a rough guide."
        )
    return Sheet(
        columns, caption, lambda: table, strong_rows=table.index[~table["agrees"]].tolist()
    )


def _values(review: DeskReview, market: Market) -> Sheet:
    def source(kind: str, names: tuple[str, ...]) -> str:
        marked = [name for name in names if f"{name}.{kind}" in market.assumed]
        if not marked or len(marked) == len(names):
            return _ASSUMED if marked else _MEASURED
        return f"Assumed for {listed(marked, 3)}"

    codes, pairs, facts = market.currencies, market.pairs, review.facts
    volatilities = (f"{code} {rounded(each)}" for code, each in facts["volatility"].items())
    costs = (f"{pair} {fixed(psi, 2)}" for pair, psi in zip(pairs, market.psi, strict=True))
    rows = [("Volatility (bps a day)", listed(volatilities, 4), source("volatility", codes))]
    if len(codes) > 1:
        strongest = sorted(facts["correlations"].items(), key=lambda each: -abs(each[1]))
        words = (f"{name[:3]} with {name[3:]} {fixed(rho, 2)}" for name, rho in strongest)
        known = source("correlation", codes[1:]) == _MEASURED == source("correlation", codes[:1])
        rows.append(("Correlations", listed(words, 3) or "0", _MEASURED if known else _PARTLY))
    rows += [_day(market), ("Hedging cost ψ (bps)", listed(costs, 4), source("hedge", pairs))]
    if seconds := facts["markout_seconds"]:
        rows.append(("Markouts", f"At {seconds:g} s, by tier", _MEASURED))
    else:
        rows.append(("Markouts", "None", _ASSUMED))
    rows.append(
        (
            "Cost of hedging fast",
            f"{percent(SPEED_COST)} over ψ for a clip, or more in a thin pair",
            _ASSUMED,
        )
    )
    rows.append(("Market impact", "None", _ASSUMED))
    if added := [pair for pair in pairs if f"{pair}.flow" in market.assumed]:
        rows.append(
            (f"Clients in {listed(added, 3)}", "Almost none, as the model needs some", _ASSUMED)
        )
    table = pd.DataFrame(rows, columns=["Value", "In the market", "Source"])
    caption = (
        f"These come from {rounded(facts['trading_days'], 2).removesuffix('.0')} trading days. "
        "The market file marks what is assumed, until you replace it."
    )
    return Sheet({name: table[name].tolist() for name in table.columns}, caption, lambda: table, 3)


def _day(market: Market) -> tuple[str, str, str]:
    if not market.day:
        return "The day", "No clear pattern by the hour", _MEASURED
    flow = market.day.multiples("flow", market.pairs).mean(axis=1)
    words = f"Clients deal in {int((flow > 0).sum())} hours"
    if len(set(flow[flow > 0].tolist())) > 1:
        words += f", most at {int(flow.argmax()):02}:00 {market.day.timezone}"
    return "The day", words, _ASSUMED if "day.flow" in market.assumed else _MEASURED


def _clients(review: DeskReview) -> Sheet:
    table = review.tables["fits"]
    ranges = zip(table["beta"], table["beta_low"], table["beta_high"], strict=True)
    columns = {
        "Pair": table["pair"].tolist(),
        "Tier": table["tier"].tolist(),
        "Volume lost if 0.1 bps wider": cells(
            table["elasticity"], lambda each: percent(-math.expm1(-each / 10))
        ),
        "β (95% range)": [
            f"{rounded(b, 2)} ({rounded(lo, 2)} to {rounded(hi, 2)})" for b, lo, hi in ranges
        ],
        "β is": table["beta_source"].str.replace("request log", "from the log").tolist(),
        "Hit ratio": [
            f"{percent(ratio)} ({source})"
            for ratio, source in zip(table["hit_ratio"], table["hit_ratio_source"], strict=True)
        ],
        "Requests a day": cells(table["requests"], lambda count: rounded(count, 2)),
    }
    caption = _how_known(set(table["beta_source"]))
    if (table["hit_ratio_source"] == ASSUMED).any():
        low, high = map(percent, HIT_RATIO_RANGE)
        caption += (
            f" Fills show no hit ratio. Where you gave none it is taken as "
            f"{percent(USUAL_HIT_RATIO)}, and every interval allows for {low} to {high}."
        )
    return Sheet(columns, caption, lambda: table, text_columns=2)


def _how_known(sources: set[str]) -> str:
    if sources == {ASSUMED}:
        return "Your fills do not show how clients answer to price, so these values are assumed."
    if MEASURED in sources:
        found = "The side on which clients deal when you skew shows how they answer to price."
    elif LOGGED in sources:
        found = "Your request log shows how clients answer to price."
    else:
        found = "No row's own fills show clearly how its clients answer to price."
    borrowed = (
        " A borrowed β blends its row's weak evidence with the tier's other pairs and a usual "
        "value. It counts as assumed."
    )
    return found + borrowed * (BORROWED in sources)
