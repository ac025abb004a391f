"""The derivatives desk's tiles, tables and chart."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import GAP, Board, Panel, Sheet, Tile
from fxmm_core.figures.common.chart import Chart, Theme
from fxmm_core.figures.common.text import fixed, money, percent
from fxmm_core.figures.options.book import explain_sheet, risk_sheet, scenario_sheet
from fxmm_core.options.books.explain import PARTS
from fxmm_core.options.books.risk import in_dealer_units
from fxmm_core.options.books.valuation import DAYS_IN_YEAR, scenario_grid
from fxmm_core.options.smile.smile import PILLARS
from fxmm_core.training.derivatives import words
from fxmm_core.training.derivatives.book import OptionBook
from fxmm_core.training.derivatives.deals import holdings_and_marks
from fxmm_core.training.derivatives.market import QUOTED_YEARS, around_vol
from fxmm_core.training.derivatives.rules import DELTA_LIMIT


def desk_board(book: OptionBook, theme: Theme, *, cross_terms: bool) -> Board:
    pair = book.lesson.pair
    grid = scenario_grid(*holdings_and_marks(list(book.live.values()), book.day), book.base_cash)
    to_date = {part: sum(day[part] for day in book.explains) for part in PARTS}
    periods = {"Today": book.explains[-1], "So far": to_date}
    daily = {f"Day {number}": day for number, day in enumerate(book.explains, 1)}
    explain = explain_sheet(pair, periods, cross_terms=cross_terms)
    by_day = explain_sheet(pair, dict(reversed(daily.items())), cross_terms=cross_terms)
    panels = {
        "quoted": Panel(f"{pair.name} market", _market(book)),
        "greeks": Panel("Greeks by trade", _risk(book)),
        "explained": Panel("P&L explain", explain),
        "asked": Panel("Quotes blotter", _quotes(book)),
        "shocked": Panel("Spot × vol scenarios", scenario_sheet(pair, grid)),
        "dealt": Panel("Trades blotter", _trades(book)),
        "path": Panel("Spot", _spot(book, theme)),
        "daily": Panel("P&L explain, day by day", by_day),
    }
    return Board(_tiles(book), panels)


def _tiles(book: OptionBook) -> list[Tile]:
    base, quote = book.lesson.pair.base, book.lesson.pair.quote
    risk = {name: x.sum() for name, x in in_dealer_units(book.greeks, book.day.spot).items()}
    won, answered = sum(each.dealt for each in book.outcomes.values()), len(book.outcomes)
    delta, gamma = (fixed(risk[name] / 1e6, 1, signed=True) for name in ("delta", "gamma"))
    tiles = [
        Tile("P&L", money(risk["value"]), quote, f"{money(sum(book.explains[-1].values()))} today"),
        Tile("Delta", delta, f"M {base}", f"the limit is ±{DELTA_LIMIT} M"),
        Tile("Gamma", gamma, f"M {base}", "of delta, for 1% of spot"),
        Tile("Vega", money(risk["vega"]), quote, "for a vol point"),
        Tile("Theta", money(risk["theta"]), quote, "a day, with interest"),
    ]
    hits = Tile(
        "Hit ratio", percent(won / answered) if answered else GAP, "", f"{won} of {answered} dealt"
    )
    return [*tiles, hits] if book.tape.requests else tiles


def _sheet(
    rows: Sequence[Sequence[str]],
    header: Sequence[str],
    caption: str,
    text_columns: int,
    **more: Any,
) -> Sheet:
    columns = {name: [row[n] for row in rows] for n, name in enumerate(header)}
    return Sheet(columns, caption, lambda: _as_numbers(columns), text_columns, **more)


def _as_numbers(columns: Mapping[str, Sequence[str]]) -> pd.DataFrame:
    """Return the table for a CSV, converting each column that holds only numbers."""
    table = pd.DataFrame(columns, dtype=str)
    for name in table:
        numbers = pd.to_numeric(table[name].replace({"[,%]": "", "−": "-"}, regex=True), "coerce")
        if (numbers.notna() | (table[name] == "")).all():
            table[name] = numbers
    return table


def _market(book: OptionBook) -> Sheet:
    day, pair, request = book.day, book.lesson.pair, book.request
    spot = day.two_way_spot
    rows = [
        ["Spot", f"{words.rate(spot.bid, day)} / {words.rate(spot.ask, day)}"],
        [f"{pair.quote} rate", percent(day.domestic_rate, 2)],
        [f"{pair.base} rate", percent(day.foreign_rate, 2)],
    ]
    vols = {f"{years}Y ATM vol": vol for years, vol in zip(QUOTED_YEARS, day.vols, strict=True)}
    caption = "Vols are linear in time from 1Y to 5Y, and flat below 1Y."
    if day.smile and request and request.product != "forward":
        pad = day.pad(request.expiry)
        curve = day.curves(np.array([pad.days / DAYS_IN_YEAR]))
        inner = np.linspace(curve.knots[0, 0], curve.knots[0, -1], len(PILLARS) + 2)
        for moneyness, vol in zip(inner, curve.vol(inner[None])[0], strict=True):
            vols[f"{request.tenor} at {words.rate(pad.forward.mid * np.exp(moneyness), day)}"] = vol
        caption = "Read the smile between the two nearest strikes."
    elif day.smile:
        caption += " The smile shows when a client asks for an option."
    if set(book.lesson.products) == {"forward"} and book.lesson.hedging != "all":
        vols, caption = {}, ""
    for name, vol in vols.items():
        two_way = around_vol(vol)
        rows.append([name, f"{percent(two_way.bid, 2)} / {percent(two_way.ask, 2)}"])
    caption = f"Rates are continuous, on {DAYS_IN_YEAR} days. {caption}"
    return _sheet(rows, ("", "Bid / ask"), caption.strip(), 1, strong_rows=[0])


def _risk(book: OptionBook) -> Sheet:
    live, day = book.live, book.day
    groups = dict(reversed(book.groups.items()))
    labels = {
        "Trade": [f"{number}. {live[number].counterparty}" for number in groups] + ["Cash"],
        "You": [words.deal(live[number], day) for number in groups] + ["Overnight balances"],
        "Days": [str(live[number].expiry - day.date) for number in groups] + [""],
        "Hedges": [str(len(indices) - 1 or "") for indices in groups.values()] + [""],
    }
    rows = [*groups.values(), [len(live)]]
    risk = in_dealer_units(book.greeks, day.spot)
    by_row = {name: np.array([each[row].sum() for row in rows]) for name, each in risk.items()}
    lead = "Each trade includes its hedges, so its delta is the residual."
    return risk_sheet(book.lesson.pair, labels, by_row, lead)


def _quotes(book: OptionBook) -> Sheet:
    rows = []
    for outcome in reversed(book.outcomes.values()):
        request, quote = outcome.request, outcome.quote
        day = book.tape.days[request.day]
        product = words.product(request, book.lesson, day)
        quoted = words.quoted(quote, request, day) if quote else GAP
        verdict = words.verdict(outcome, book.lesson, day)
        rows.append([str(request.day + 1), request.client, product, quoted, *verdict])
    caption = "" if rows else "No client has been answered yet."
    return _sheet(rows, ("Day", "Client", "Request", "Your quote", "Result", "Why"), caption, 6)


def _trades(book: OptionBook) -> Sheet:
    rows = []
    for number, entry in reversed(book.entries.items()):
        deal, day = entry.deal, book.tape.days[entry.day]
        against = f" of {deal.against or 'the book'}" if book.is_hedge(number) else ""
        state = f"{deal.expiry - book.day.date} days left"
        if entry.end_day is not None:
            state = f"{entry.status} on day {entry.end_day + 1}"
        price = words.price(deal.price, deal.product, day)
        dealt = [
            deal.counterparty + against,
            words.deal(deal, day),
            state,
            price,
            money(entry.edge),
        ]
        rows.append([str(number), str(entry.day + 1), *dealt])
    caption = f"Edge is against mid, in {book.lesson.pair.quote}, and after a hedge's brokerage."
    header = ("Trade", "Day", "With", "You", "State", "Price", "Edge")
    return _sheet(rows, header, caption if rows else "You have no trades yet.", 5)


def _spot(book: OptionBook, theme: Theme) -> Chart:
    seen = book.tape.days[: book.day_number + 1]
    numbers, spots = np.arange(1.0, len(seen) + 1), np.array([day.spot for day in seen])
    hover = "Day %{x}: %{y}<extra></extra>"
    trace = chart.line(numbers, spots, theme.series.split()[0], 2, hovertemplate=hover)
    days, span = book.lesson.days, [0.995 * spots.min(), 1.005 * spots.max()]
    x_axis = chart.free_axis(
        f"Day ({days + 1} is the close)", range=[0.5, days + 1.5], dtick=1 + days // 15
    )
    y_axis = chart.free_axis(book.lesson.pair_name, range=span)
    layout = chart.layout(theme, x_axis, y_axis, margin=chart.margins(62, 8))
    source = "From your own history" if book.lesson.history else "Synthetic"
    move = fixed(100 * (spots[-1] / spots[0] - 1), 2, signed=True)
    caption = f"{source}: {move}% since the open."
    data = [trace | {"mode": "lines+markers"}]
    return Chart(data, layout, caption, lambda: pd.DataFrame({"day": numbers, "spot": spots}))
