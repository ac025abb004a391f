"""A book's ladder, its risk, and the causes of its skews."""

import math
from collections.abc import Callable, Mapping

import pandas as pd

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import pip_size
from fxmm_core.dealer.analysis.skew_split import CAUSES
from fxmm_core.dealer.market.close import clock_text
from fxmm_core.dealer.market.markouts import tier_markout
from fxmm_core.dealer.market.spots import CROSSED, GIVEN, ILLUSTRATIVE
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.ticket_hedges import REAL_SPOTS
from fxmm_core.figures.common.board import GAP, Board, Panel, Sheet, Tile, cells
from fxmm_core.figures.common.text import duration, fixed, percent, plain, rounded, short
from fxmm_core.figures.studies.orders import orders_board
from fxmm_core.support.errors import listed

UNITS = {
    "auto": "Prices, or else bps",
    "bps": "Markups in bps",
    "price": "Prices",
    "pips": "Markups in pips",
}
_NO_QUOTE = "off"
_CAUSE_NAMES = dict(
    zip(CAUSES, ("Own position", "Correlated positions", "Size", "Flow imbalance"), strict=True)
)
_ADVERSE = {"adverse_selection": "Adverse selection"}
_TYPED = "typed"
_MID_SOURCES = {
    _TYPED: "as you gave",
    GIVEN: "from the market file",
    CROSSED: "crossed",
    ILLUSTRATIVE: "illustrative",
}


def ticket_board(
    report: Report,
    unit: str,
    stream: tuple[str, str],
    opens: Mapping[str, str] | None = None,
    *,
    is_present: bool = False,
) -> Board:
    """Show a book, and explain the skews of one pair and tier. Each position links to `opens`.

    `is_present` says that the ticket's time was read from the clock.
    """
    reference = report.market.reference
    held = "if this volatility lasted 24 hours" if report.market.day else "if held for a day"
    held += ", without events" if report.market.events and not report.market.day else ""
    risk = Tile("Risk of the book", rounded(report.facts["risk"]), reference, held)
    panels = {
        "positions": Panel("Positions", _positions(report, opens)),
        "risk": Panel("Risk by currency", _risk(report)),
        "ladder": Panel("Ladder", ladder_sheet(report, unit)),
        "skews": Panel("Why these skews", _skews(report, *stream)),
    }
    if report.facts["inside_region"] is None:  # its file is cut or stale
        panels = {key: Panel(f"{e.title} (old book)", e.content) for key, e in panels.items()}
    tiles = [*_time(report, is_present), risk, *_next_event(report)]
    return orders_board(report) | Board(tiles, panels)


def _time(report: Report, is_present: bool) -> list[Tile]:
    market, facts = report.market, report.facts
    if not market.hours_differ:
        return []
    detail = "the time when this was priced" if is_present else "the time that you chose"
    if not market.day:
        detail = "on the events' clock"
    time, zone = facts["time"] or clock_text(market.opens), facts["timezone"] or ""
    return [Tile("Priced for", time, zone, detail if facts["time"] else "just after the close")]


def _next_event(report: Report) -> list[Tile]:
    if not len(events := report.tables.get("events", pd.DataFrame())):
        return []
    event = events.iloc[0]
    wait = f"in {duration(60 * event['minutes'])}" if event["minutes"] else "now"
    detail = f"at {event['at']}, {wait}"
    return [
        Tile(f"Risk of {event['name']}", rounded(event["risk"]), report.market.reference, detail)
    ]


def price_text(pair: str, price: float) -> str:
    """Format a price to a hundredth of a pip, since the model's spreads are fractions of one."""
    decimals = 2 - round(math.log10(pip_size(CurrencyPair.parse(pair))))
    return f"{price:.{max(decimals, 5 - math.floor(math.log10(abs(price) or 1)))}f}"


def _positions(report: Report, opens: Mapping[str, str] | None) -> Sheet:
    table, reference = report.tables["positions"], report.market.reference
    amounts = zip(table["amount"], table["unit"], strict=True)
    columns = {
        "Currency": table["currency"].tolist(),
        "Read as": [f"{amount:z,.9g} M {unit}".replace("-", "−") for amount, unit in amounts],
        f"Worth (M {reference})": cells(table["worth"], lambda v: rounded(v, signed=True)),
    }
    caption = "The book is flat. Give a position, such as EUR 25m."
    if len(table):
        caption = "Each amount is in the currency shown."
        if (table["unit"] == reference).all():
            caption = f"Each amount is read as its worth in {reference}."
        if (table["currency"] == reference).any():
            caption += f" {reference} itself carries no risk."
        if table["currency"].duplicated().any():
            caption += " Repeats are netted."
        if opens:
            caption += " Click a currency to open the dashboard holding this book."
    at_risk = report.market.currencies
    links = [
        {**opens, **({"currency": code} if code in at_risk else {})}
        for code in table["currency"]
        if opens
    ]
    return Sheet(columns, caption, lambda: table, opens=links)


def _risk(report: Report) -> Sheet:
    table, total = report.tables["risk_by_currency"], report.facts["risk"]
    reference = report.market.reference
    held = table[table["position"] != 0]
    columns = {
        "Currency": held["currency"].tolist(),
        "Alone": cells(held["alone"], rounded),
        "In the book": cells(held["contribution"], rounded),
        "Share": cells(held["contribution"] / (total or math.nan), percent),
    }
    caption = "This book carries no risk."
    if total and len(held) == 1:
        caption = f"One position carries all the risk: {rounded(total)} {reference} a day."
    elif total:
        alone = rounded(table["alone"].sum())
        caption = f"Alone they add to {alone} {reference} a day; together, {rounded(total)}."
    return Sheet(columns, caption, lambda: table)


def ladder_sheet(report: Report, unit: str) -> Sheet:
    """Tabulate bid and ask, with a row for each pair and tier and a column for each size.

    The unit "auto" gives prices for the pairs whose spots are real, and bps for the others.
    """
    table, sizes = report.tables["ladder"], report.market.sizes
    is_real = table["mid_source"].isin(REAL_SPOTS)
    if unit == "auto" and is_real.nunique() == 1:
        unit = "price" if is_real.all() else "bps"
    quotes = _quotes(table, "price" if unit == "auto" else unit)
    if unit == "auto":
        either = zip(is_real, quotes, _quotes(table, "bps"), strict=True)
        quotes = [price if real else f"{bps} bps" for real, price, bps in either]
    heads = table.iloc[:: len(sizes)]
    columns = {"Pair": heads["pair"].tolist(), "Tier": heads["tier"].tolist()}
    reference = report.market.reference
    for n, size in enumerate(sizes):
        columns[f"{plain(size)} M {reference}"] = quotes[n :: len(sizes)]
    skews = (table["ask_markup"] - table["bid_markup"]).dropna() / 2
    caption = "No quote is skewed."
    if len(skews) and skews.abs().max() >= 0.005:
        most = int(skews.index[int(skews.abs().argmax())])
        way = "up" if skews[most] > 0 else "down"
        caption = (
            f"{table['pair'][most]} is skewed most: {way} by {fixed(abs(skews[most]), 2)} bps, "
            f"for {table['tier'][most]} at {plain(table['size'][most])} M {reference}."
        )
    caption += " Bid / ask"
    ends = {"price": ".", "auto": ", in bps from mid where a pair has no real spot."}
    caption += ends.get(unit, f", in {unit} from mid; below 0 is through it.")
    if table[["bid_markup", "ask_markup"]].isna().any(axis=None):
        caption += f" A side is {_NO_QUOTE} where a fill would break a position limit."
    caption += _informed_tiers(report) + _mid_sources(report)
    return Sheet(columns, caption, lambda: table, text_columns=2)


def _quotes(ladder: pd.DataFrame, unit: str) -> list[str]:
    suffix = {"bps": "_markup", "price": "", "pips": "_pips"}[unit]
    form: Callable[[str, float], str] = price_text if unit == "price" else lambda _, v: fixed(v, 2)

    def quote(pair: str, mid: float, bid: float, ask: float) -> str:
        if unit != "bps" and math.isnan(mid):
            return GAP
        return " / ".join(_NO_QUOTE if math.isnan(v) else form(pair, v) for v in (bid, ask))

    bids, asks = ladder[f"bid{suffix}"], ladder[f"ask{suffix}"]
    return list(map(quote, ladder["pair"], ladder["mid"], bids, asks))


def _informed_tiers(report: Report) -> str:
    markouts = {tier: tier_markout(report.market, tier) for tier in report.market.tiers}
    tiers = [f"{tier} ({fixed(bps, 2)} bps)" for tier, bps in markouts.items() if bps]
    return f" Spreads are wider for a markout: {listed(tiers, 3)}." if tiers else ""


def _mid_sources(report: Report) -> str:
    market, spots = report.market, report.tables["spots"]
    typed = [market.pairs[market.pair_index(name)] for name in report.arguments["spots"]]
    sources = spots["source"].mask(spots["pair"].isin(typed), _TYPED)
    day = report.facts["spots_date"]
    dated = {GIVEN: f"from the market file, {f'dated {day}' if day else 'undated'}"}
    parts = [
        f"{'all' if len(pairs) == len(spots) > 1 else listed(pairs, 3)} {words}"
        for source, words in (_MID_SOURCES | dated).items()
        if len(pairs := spots["pair"][sources == source])
    ]
    return f" Mids are not live: {'; '.join(parts)}." if parts else ""


def _skews(report: Report, pair: str, tier: str) -> Sheet:
    table = report.tables["skew_split"]
    rows: pd.DataFrame = table[(table["pair"] == pair) & (table["tier"] == tier)]
    quotes = zip(rows["side"], rows["size"], strict=True)
    columns = {"Quote": [f"{side.title()}, {short(size)} M" for side, size in quotes]}
    columns["Base"] = cells(rows["base"], lambda v: fixed(v, 3))
    causes = (_ADVERSE if report.market.markout.any() else {}) | _CAUSE_NAMES
    names = causes | ({"desk_rules": "Desk rules"} if report.market.rules.in_force() else {})
    for key, name in names.items():
        columns[name] = cells(rows[key], lambda v: fixed(v, 3, signed=True) if round(v, 3) else "0")
    columns["Markup"] = [_NO_QUOTE if math.isnan(v) else fixed(v, 3) for v in rows["markup"]]
    top = rows.iloc[0]
    cause = max(causes, key=lambda key: abs(top[key]))
    caption = (
        f"{pair} for {tier}: what moves the {plain(top['size'])} M bid most is "
        f"{causes[cause].lower()}, {fixed(top[cause], 3, signed=True)} bps. Each row adds up "
        "to its markup."
    )
    if report.market.drift.any():
        caption += " Flow imbalance includes drift."
    return Sheet(columns, caption, lambda: table)
