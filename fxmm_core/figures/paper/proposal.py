"""The paper's opening: what is proposed, and how much of each limit it uses."""

import math
from typing import Any

import pandas as pd

from fxmm_core.conventions.units import TICK_SECONDS
from fxmm_core.dealer.analysis.daily import FEWEST_DAYS
from fxmm_core.dealer.simulation.outcome import VAR_CONFIDENCE
from fxmm_core.dealer.solvers.own_desk import DESK_KEY
from fxmm_core.dealer.solvers.refining_gain import refining_gain
from fxmm_core.dealer.studies.approval import Approval
from fxmm_core.dealer.studies.frontier import DailyLimit
from fxmm_core.figures.common.board import BREACHED, Board, Panel, Sheet, Tile, cells
from fxmm_core.figures.common.text import percent, plain, rounded, short, with_margin
from fxmm_core.figures.document.html import Section
from fxmm_core.figures.studies.frontier import cost_of_doubt
from fxmm_core.figures.studies.metrics import limit_name, run_length
from fxmm_core.support.errors import listed

_MOST_UNLIMITED = 10  # currencies with no limit to list


def measure_of(approval: Approval) -> DailyLimit:
    """Return the daily limit or, with none, an endless one on the usual VaR."""
    return approval.request.limit or DailyLimit(math.inf, VAR_CONFIDENCE)


def measure_name(approval: Approval) -> str:
    return limit_name(measure_of(approval)).replace("Risk", "risk")


def level(approval: Approval) -> float:
    """Return the proposal's risk or VaR, whichever is limited."""
    return float(measure_of(approval).levels(approval.use.table).iloc[0])


def money(approval: Approval, amount: float) -> str:
    return f"{rounded(amount)}\N{NO-BREAK SPACE}{approval.market.reference}"


def limit_text(approval: Approval) -> str:
    return f"{measure_of(approval).amount:,.10g}\N{NO-BREAK SPACE}{approval.market.reference}"


def lead(approval: Approval) -> str:
    gamma, name = "γ\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}", measure_name(approval)
    gamma += plain(approval.market.risk_aversion)
    pnl = approval.use.table["expected_pnl"].iloc[0]
    result = (
        f"{'earn' if pnl >= 0 else 'lose'} {money(approval, abs(pnl))} a day, with a daily {name} "
        f"of {money(approval, level(approval))}"
    )
    if approval.basis == "limit_not_met":
        return (
            f"No policy is proposed: none meets the {name} limit of {limit_text(approval)}. "
            f"This paper describes the present setting, {gamma}, which is expected to {result}."
        )
    use = ". No daily limit was given, so none is tested"
    if limit := approval.request.limit:
        use = f": {percent(level(approval) / limit.amount)} of the limit of {limit_text(approval)}"
    return (
        f"Approve quoting and hedging by the model at a risk aversion of {gamma}. It is expected "
        f"to {result}{use}."
    )


def tiles(approval: Approval) -> list[Tile]:
    own, reference = approval.use.table.iloc[0], approval.market.reference
    before, limit = approval.request.market.risk_aversion, approval.request.limit
    gamma = approval.market.risk_aversion
    change = (
        "The market's own setting" if gamma == before else f"The market's own is {plain(before)}"
    )
    use = f"{percent(level(approval) / limit.amount)} of the limit" if limit else "No limit given"
    margin = f"± {rounded(own['expected_pnl_margin'], 2)}, at 95%"
    return [
        Tile("Risk aversion γ", plain(gamma), "", change),
        Tile("Expected P&L a day", rounded(own["expected_pnl"]), reference, margin),
        Tile(f"Daily {measure_name(approval)}", rounded(level(approval)), reference, use),
        Tile(
            "Internalization", percent(own["internalization"]), "", "Of volume, dealt with clients"
        ),
    ]


def summary(approval: Approval) -> list[tuple[str, str]]:
    """Return what a reader of the first page alone should know."""
    points = [("Why this γ.", _why(approval)), ("Under stress.", _under_stress(approval))]
    points.append(("Positions.", _positions_in_words(approval)))
    desk = approval.compare.table[approval.compare.table["policy"] == DESK_KEY]
    if len(desk):
        points.append(("Against today's rule.", _against_desk(approval, desk)))
    return [*points, ("Method.", _method(approval))]


def summary_board(approval: Approval) -> Board:
    """Return the first page, for the app."""
    table = pd.DataFrame(summary(approval), columns=["Point", "Finding"])
    columns = {
        "Point": [each.rstrip(".") for each in table["Point"]],
        "Finding": [*table["Finding"]],
    }
    sheet = Sheet(columns, lead(approval), lambda: table, text_columns=2, wraps=True)
    return Board(tiles(approval), {"summary": Panel("The proposal", sheet)})


def proposal_section(approval: Approval) -> Section:
    return Section("", board=Board(tiles(approval)), points=summary(approval))


def terms_section(approval: Approval) -> Section:
    confidence = measure_of(approval).confidence or VAR_CONFIDENCE
    terms = (
        "The desk quotes prices to clients, in groups called tiers, and is left holding "
        "currencies. It sheds them by shading its prices to attract the opposite trade (skewing), "
        "or by paying to trade in the market (hedging). The model sets both from one dial, the "
        "risk aversion γ (gamma). A higher γ sheds positions sooner, which lowers risk and usually "
        "costs some profit. Internalization is the share of the desk's volume that is with "
        "clients, and not hedges."
    )
    measures = (
        "Risk is the standard deviation of a day's profit and loss (P&L) from price moves. The "
        f"{plain(100 * confidence)}% value at risk (VaR) is how far below the average day the P&L "
        f"falls on about one day in {short(1 / (1 - confidence))}, if it is normally distributed. "
        "It includes the luck of client flow, and takes no credit for the expected profit. All "
        "figures are simulated: a ± is the simulation's 95% interval, and allows for no error in "
        f"the inputs. M is a million {approval.market.reference}, and a basis point (bps) is 0.01%."
    )
    return Section("How to read this paper", [terms, measures])


def limits_board(approval: Approval) -> Board:
    panels = {"positions": Panel("Positions", _positions(approval))}
    if approval.request.limit:
        panels = {"daily": Panel("The daily limit", _daily_limit(approval))} | panels
    return Board(panels=panels)


def limits_section(approval: Approval) -> Section:
    return Section("Use of each limit", _days_in_words(approval), limits_board(approval))


def worst_stress(approval: Approval) -> tuple[str, float]:
    """Return the stress with the most risk or VaR, and that level."""
    stresses = approval.stress.table.iloc[1:]
    levels = measure_of(approval).levels(stresses)
    return stresses["stress"].iloc[int(levels.argmax())], float(levels.max())


def _why(approval: Approval) -> str:
    name = measure_name(approval)
    if not approval.search:
        return (
            "It is the market's own setting, and was not derived from any limit. “The choice of γ” "
            "shows what its neighbours would earn and risk."
        )
    if approval.basis == "limit_not_met":
        return approval.search.facts["reason"]
    tried = len(approval.search.tables["candidates"])
    if approval.basis == "limit":
        return (
            f"Of {tried} settings tried, it earns most of those that keep {name} within the limit, "
            f"with room for the simulation's error.{cost_of_doubt(approval.search)}"
        )
    return (
        f"The limit does not bind: none of the {tried} settings tried earns more by breaching it. "
        "This one has the least risk of those that earn most, to within the simulation's error."
    )


def _under_stress(approval: Approval) -> str:
    stresses, (worst, most) = approval.stress.table.iloc[1:], worst_stress(approval)
    poorest = stresses.iloc[int(stresses["expected_pnl"].argmin())]
    text = (
        f"{limit_name(measure_of(approval))} is highest under “{worst}”, at "
        f"{money(approval, most)}. Expected P&L is lowest under “{poorest['stress']}”, at "
        f"{money(approval, poorest['expected_pnl'])} a day."
    )
    if not (limit := approval.request.limit):
        return text
    if breaches := int((limit.levels(stresses) > limit.amount).sum()):
        return f"The limit is breached in {breaches} of {len(stresses)} stresses. {text}"
    return f"The limit holds in all {len(stresses)} stresses. {text}"


def _positions_in_words(approval: Approval) -> str:
    table = approval.use.tables["positions"]
    if not approval.market.has_limits:
        row = table.iloc[int(table["peak"].argmax())]
        return (
            f"No position limit is set. The largest position was {rounded(row['peak'])} M, in "
            f"{row['currency']}, which is typically {rounded(row['typical'])} M."
        )
    row = table.sort_values(["time_at_limit", "peak_use"]).dropna().iloc[-1]
    text = (
        f"The limit most used is {row['currency']}'s {plain(row['limit'])} M: typically "
        f"{percent(row['typical_use'])} of it, and {percent(row['peak_use'])} at the peak."
    )
    if share := row["time_at_limit"]:
        text += f" The position is at that limit {_share_of_time(share)} of the time."
    return text


def _against_desk(approval: Approval, desk: pd.DataFrame) -> str:
    gap, margin = (desk[f"expected_pnl_difference{end}"].iloc[0] for end in ("", "_margin"))
    theirs = float(measure_of(approval).levels(desk).iloc[0])
    verdict = ", which breaches the limit" * (theirs > measure_of(approval).amount)
    return (
        f"The model is expected to earn {with_margin(abs(gap), margin)} "
        f"{approval.market.reference} a day {'more' if gap <= 0 else 'less'} than the desk's own "
        f"rule. Its daily {measure_name(approval)} is {money(approval, level(approval))}, against "
        f"the rule's {money(approval, theirs)}{verdict}."
    )


def _method(approval: Approval) -> str:
    method, request = approval.method, approval.request
    text = f"The figures hold for the model's {method.replace('riccati', 'Riccati')} method"
    if method != request.market.method:
        text += ", so the desk must change to that method"
    is_chosen_here = not request.method and request.market.method == "riccati"
    if method != "riccati":
        reason = " The quicker Riccati method gives up over 1% of the risk-adjusted P&L here."
        return f"{text}.{reason * is_chosen_here}"
    if (gain := refining_gain(approval.market)) is None:
        return f"{text}, a quick approximation. The market is too large to check what it gives up."
    if gain.matters:
        worth = f", by about {money(approval, gain.money)} a day after risk" if gain.money else ""
        when = "With every hour alike, the" if approval.market.follows_clock else "The"
        return f"{text}, which suits this market poorly. {when} refined method does better{worth}."
    return f"{text}, a quick approximation. The refined method was not found to add 1%."


def _days_in_words(approval: Approval) -> list[str]:
    pnl, limit = approval.use.tables["daily"]["pnl"], approval.request.limit
    text = "" if limit else "No daily limit on risk or VaR was given. "
    if len(pnl) < FEWEST_DAYS:
        return [f"{text}The run, of {run_length(approval.use)}, is too short to show a bad day."]
    falls, drawdown = pnl.mean() - pnl, approval.use.facts["worst_drawdown"]
    text += (
        f"In {len(pnl):,} simulated days, the worst day's P&L was {money(approval, pnl.min())}, "
        f"which is {money(approval, falls.max())} below those days' average of "
        f"{money(approval, pnl.mean())}. The deepest fall from a peak "
        f"was {money(approval, drawdown)}."
    )
    if limit and limit.confidence:
        text += (
            f" The shortfall from the average passed the limit on {(falls > limit.amount).sum()} "
            f"of those days, where a fully used limit would give about "
            f"{short(len(pnl) * (1 - limit.confidence))}."
        )
    return [text]


def _daily_limit(approval: Approval) -> Sheet:
    amount, (worst, most) = measure_of(approval).amount, worst_stress(approval)
    table = pd.DataFrame(
        {"market": ["Normal", f"Worst stress: {worst}"], "level": [level(approval), most]}
    )
    columns: dict[str, Any] = {"Market": table["market"].tolist()}
    columns[limit_name(measure_of(approval))] = cells(table["level"], rounded)
    columns["Limit"] = [f"{amount:,.10g}"] * len(table)
    columns["Use"] = cells(table["level"] / amount, percent)
    columns["Status"] = [BREACHED if each > amount else "Within" for each in table["level"]]
    return Sheet(columns, f"In {approval.market.reference} a day.", lambda: table, strong_rows=[0])


def _positions(approval: Approval) -> Sheet:
    whole = approval.use.tables["positions"]
    unlimited = whole[whole["limit"].isna()].sort_values("peak", ascending=False)
    left_out = unlimited.iloc[_MOST_UNLIMITED:]
    table = whole.drop(index=left_out.index)
    columns = {"Currency": table["currency"].tolist()}
    columns |= {"Typical": cells(table["typical"], rounded), "Peak": cells(table["peak"], rounded)}
    caption = (
        f"In M {approval.market.reference}, long or short, read every {TICK_SECONDS:g} seconds. "
        "Typical is the average size."
    )
    if approval.market.has_limits:
        columns["Limit"] = cells(table["limit"], plain)
        columns["Typical use"] = cells(table["typical_use"], percent)
        columns["Peak use"] = cells(table["peak_use"], percent)
        columns["Time at the limit"] = cells(table["time_at_limit"], _share_of_time)
        caption += (
            " At the limit, even the smallest client trade that adds to the position is refused. "
            "Larger ones are refused sooner."
        )
    else:
        caption += " No position limit is set."
    if len(left_out):
        caption += f" These have no limit and smaller peaks: {listed(left_out['currency'], 60)}."
    return Sheet(columns, caption, lambda: whole)


def _share_of_time(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.001 else percent(share, 1)
