"""A ticket's hedging in a dealer's words: the order that leads it, and the tables behind that."""

import pandas as pd

from fxmm_core.dealer.analysis.orders import ADDS, DIRECT, PROXY
from fxmm_core.dealer.policy.rules import AT_LIMIT
from fxmm_core.dealer.studies.report import Report
from fxmm_core.figures.common.board import GAP, Board, Panel, Sheet, Tile, cells
from fxmm_core.figures.common.text import fixed, plain, rounded
from fxmm_core.support.errors import listed

_ROLES = {
    PROXY: "A proxy adds to or opens a position, to offset a correlated one.",
    ADDS: "One that adds risk goes with the others, or gets ahead of one-way flow or drift.",
}
_ROLE_MARKS = {DIRECT: "", PROXY: " (proxy)", ADDS: " (adds risk)"}
_MOST_IN_LEAD = 3


def orders_board(report: Report) -> Board:
    """Lead with the order, or say why there is none."""
    time = report.arguments.get("time")
    label = f"Hedge at {time}" if time else "Hedge now"
    if report.facts["inside_region"] is None:
        return _withheld()
    if report.facts["inside_region"]:
        lead, orders = _nothing_to_do(report, label), Panel("Room left", _room(report))
    else:
        lead = _order(report, label) if len(report.tables["orders"]) else _no_order(report, label)
        orders = Panel("Orders", _orders(report))
    return Board([lead], {"orders": orders, "hedges": Panel("The model's hedge", _hedges(report))})


def _withheld() -> Board:
    lead = Tile(
        "Hedge", "No order", "until the book is current", "everything else here is for the old book"
    )
    sheet = Sheet({}, "This is withheld until the file is whole and fresh.", pd.DataFrame)
    titles = {"orders": "Orders", "hedges": "The model's hedge"}
    return Board([lead], {key: Panel(title, sheet) for key, title in titles.items()})


def _order(report: Report, label: str) -> Tile:
    orders, facts, reference = report.tables["orders"], report.facts, report.market.reference
    named = [
        f"{row['side']} {_amount(row['amount'])} M "
        + (row["pair"] if row["pair"][:3] == row["unit"] else f"{row['unit']} of {row['pair']}")
        for row in orders.to_dict("records")
    ]
    if len(named) > _MOST_IN_LEAD:
        named[_MOST_IN_LEAD - 1 :] = [f"{len(named) - _MOST_IN_LEAD + 1} smaller orders"]
    words = " and ".join(filter(None, [", ".join(named[:-1]), named[-1]]))
    order = facts["order"]
    aim = "back inside the band" if order["ends_inside"] else "most of the way back to the band"
    before, after = facts["risk"], order["risk_after"]
    detail = (
        f"expected cost {rounded(order['expected_cost'])} {reference}; risk "
        f"{'falls' if after < before else 'goes'} from {rounded(before)} to {rounded(after)} "
        f"{reference} a day"
    )
    pace = f"over about {_time(order['seconds'])}, to get {aim}"
    return Tile(label, words[0].upper() + words[1:], pace, detail)


def _no_order(report: Report, label: str) -> Tile:
    if report.facts["order"] is None:
        return Tile(label, "No order", "", "the model's hedging of this book comes to no end")
    amount = f"{rounded(report.tables['hedges']['amount'].abs().sum(), 2)} M"
    detail = (
        f"the book is outside the band by {amount} {report.market.reference}, which gains too "
        "little for an order; leave it to client flow"
    )
    return Tile(label, "Nothing worth dealing", "", detail)


def _nothing_to_do(report: Report, label: str) -> Tile:
    room, market = report.tables["room"].set_index("currency"), report.market
    if not market.has_venue.any():
        return Tile(label, "Nothing to do", "", "this market has no hedge venue")
    if room.empty:
        return Tile(label, "No order", "", "position limits forbid the hedges that would help")
    detail = "no position would start a hedge"
    if len(ways := room.melt(ignore_index=False).dropna()):
        code, (way, amount) = ways.index[at := int(ways["value"].argmin())], ways.iloc[at]
        way = f"{way} or shorter" if _is_even(room.loc[code]) else way
        detail = f"hedging starts if you get {rounded(amount)} M {market.reference} {way} in {code}"
    held = report.tables["risk_by_currency"]
    over = held["currency"][held["position"].abs() > market.position_limits[:-1] + AT_LIMIT]
    if len(over):
        detail = f"but you are past the position limit in {listed(over, 3)}; {detail}"
    return Tile(label, "Nothing to do", "while the book is inside the band", detail)


def _is_even(room: pd.Series) -> bool:
    return bool(abs(room["longer"] - room["shorter"]) < 1e-3 and room["longer"] <= room["shorter"])


def _room(report: Report) -> Sheet:
    table, reference = report.tables["room"], report.market.reference
    columns = {"Currency": table["currency"].tolist()}
    columns |= {
        f"{way.title()} by (M {reference})": cells(table[way], rounded)
        for way in ("longer", "shorter")
    }
    caption = "How far each position may move, with the others held, before a hedge starts."
    return Sheet(columns, caption, lambda: table)


def _orders(report: Report) -> Sheet:
    table, reference = report.tables["orders"], report.market.reference
    if table.empty:
        return Sheet({}, "There is no order.", lambda: table)
    amounts = zip(table["amount"], table["unit"], strict=True)
    columns = {
        "Order": _trades(table),
        "Amount": [f"{_amount(amount)} M {unit}" for amount, unit in amounts],
    }
    if (table["unit"] != reference).any():
        columns[f"Worth (M {reference})"] = cells(table["worth"], rounded)
    columns[f"Spread and speed ({reference})"] = cells(table["dealing_cost"], rounded)
    columns[f"Impact ({reference})"] = cells(table["impact_cost"], rounded)
    caption = f"Deal {'them together, ' * (len(table) > 1)}at an even pace. {_given_up(report)}"
    if (table["pair"].str[:3] != table["unit"]).any():
        caption += " Give a pair's spot to get its amount in the base currency."
    if clip := report.market.rules.min_clip:
        caption += f" No order is worth under {plain(clip)} M {reference}."
    return Sheet(columns, caption + _roles(table), lambda: table)


def _given_up(report: Report) -> str:
    """Compare the orders with the model's own hedge."""
    order, whole = report.facts["order"], report.facts["whole_hedge"]
    reference, count = report.market.reference, len(_whole_hedge(report))
    lost = f"{rounded(order['gives_up'], 2)} {reference}" if order["gives_up"] >= 0.5 else "none"
    worth = f"{rounded(whole['benefit'])} {reference}"
    share = f"gives up {lost} of the {worth} that hedging is worth after its cost."
    if count <= len(report.tables["orders"]):
        return f"Rounding {share}"
    return (
        f"The model would use {count} pairs, take {_time(whole['seconds'])}, pay "
        f"{rounded(whole['expected_cost'])} {reference} and leave a risk of "
        f"{rounded(whole['risk_after'])}. Dealing in fewer pairs {share}"
    )


def _whole_hedge(report: Report) -> pd.DataFrame:
    now, later = report.tables["hedges"], report.tables["later_hedges"]
    return pd.concat([now, later], ignore_index=True) if len(later) else now


def _hedges(report: Report) -> Sheet:
    table, reference = _whole_hedge(report), report.market.reference
    if table.empty:
        return Sheet({}, "Nothing to hedge: leave this book to client flow.", lambda: table)
    columns = {
        "Hedge": _trades(table),
        f"In all (M {reference})": cells(table["amount"], rounded),
        "Pace now (M a minute)": cells(table["m_per_minute"], rounded),
    }
    caption = "Unrounded, with no client flow. The pace slows as the book shrinks."
    if (table["amount"] < 0).any():
        caption += " An amount below 0 ends up going the other way."
    if GAP in columns["Pace now (M a minute)"]:
        caption += " One with no pace starts later."
    if report.market.day:
        now = report.tables["hedges"]
        cost = (now["cost"] * now["m_per_minute"]).sum() / now["m_per_minute"].sum()
        caption += f" At this time and pace it costs {fixed(cost, 2)} bps."
    return Sheet(columns, caption + _roles(table), lambda: table)


def _trades(table: pd.DataFrame) -> list[str]:
    rows = zip(table["side"], table["pair"], table["role"], strict=True)
    return [f"{side.title()} {pair}{_ROLE_MARKS[role]}" for side, pair, role in rows]


def _roles(table: pd.DataFrame) -> str:
    return "".join(f" {text}" for role, text in _ROLES.items() if role in table["role"].tolist())


def _amount(millions: float) -> str:
    return f"{millions:,.6f}".rstrip("0").rstrip(".")


def _time(seconds: float) -> str:
    """Round a time as one would say it."""
    if seconds < 57.5:
        count, unit = round(seconds) if seconds < 10 else 5 * round(seconds / 5), "second"
    elif seconds < 7200:
        count, unit = round(seconds / 60), "minute"
    else:
        count, unit = round(seconds / 3600), "hour"
    return f"{count} {unit}{'s' * (count != 1)}"
