"""Dates, outrights, swaps and crosses as a dealer reads them."""

import math
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import big_figure, pip_decimals, pip_size
from fxmm_core.figures.board import GAP, Board, Panel, Sheet, Tile
from fxmm_core.figures.chart import Chart, Theme, free_axis, layout, line, margins
from fxmm_core.figures.text import fixed
from fxmm_core.options.curves import ForwardCurve, Outright
from fxmm_core.options.forwards import Valuation
from fxmm_core.options.two_way import TwoWay

Record = dict[str, Any]


def outright_record(curve: ForwardCurve, outright: Outright) -> Record:
    base_rate, quote_rate = curve.deposit_rates(outright)
    return {
        "tenor": outright.tenor,
        "value_date": outright.value_date.isoformat(),
        "days": outright.days,
        "bid_points": outright.points.bid,
        "ask_points": outright.points.ask,
        "bid": outright.rate.bid,
        "ask": outright.rate.ask,
        "base_rate": base_rate,
        "quote_rate": quote_rate,
    }


def valuation_record(deal: Valuation) -> Record:
    legs = [
        {
            "value_date": leg.market.value_date.isoformat(),
            "rate": leg.rate,
            "base_amount": leg.base_amount,
            "quote_amount": leg.quote_amount,
        }
        for leg in deal.legs
    ]
    return vars(deal) | {"legs": legs}


def outrights_board(curve: ForwardCurve, chosen: Outright) -> Board:
    pair, schedule = curve.pair, curve.schedule
    figure, pips = big_figure(pair, curve.spot.bid)
    handle = f"Big figure {figure:.{max(pip_decimals(pair) - 2, 0)}f}, bid at {pips:g} pips"
    name = "Broken-date" if "-" in chosen.tenor else chosen.tenor
    dealt = f"T+{schedule.lag} from {_day(schedule.trade)}"
    tiles = [
        Tile(f"{pair.name} spot", _dealt(pair, curve.spot, 0), detail=handle),
        Tile("Spot date", _day(schedule.spot), detail=dealt),
        Tile(f"{name} value date", _day(chosen.value_date), detail=f"{chosen.days} days from spot"),
        Tile(f"{name} points", _points(chosen.points), detail=f"In pips of {pip_size(pair):g}"),
        Tile(f"{name} outright", _dealt(pair, chosen.rate, 2), detail=_mid(pair, chosen.rate)),
    ]
    return Board(tiles, {"outrights": Panel("Outrights by tenor", _ladder(curve, chosen))})


def points_board(curve: ForwardCurve, chosen: Outright, theme: Theme) -> Board:
    rows = _with_chosen(curve, chosen)
    days = np.array([0, *(row.days for row in rows)], float)
    bid_colour, ask_colour = theme.series.split()[:2]
    traces = [
        line(
            days,
            np.array([0, *(getattr(row.points, side) for row in rows)]),
            colour,
            1.6,
            name=side.title(),
            mode="lines+markers",
            marker={"size": 5},
            text=["Spot", *(row.tenor for row in rows)],
            hovertemplate=f"%{{text}} {side}: %{{y:+.2f}} pips<extra></extra>",
        )
        for side, colour in (("ask", ask_colour), ("bid", bid_colour))
    ]
    axes = free_axis("Days from spot"), free_axis("Forward points (pips)")
    chart = Chart(
        traces,
        layout(theme, *axes, margin=margins(58, 70), uirevision=curve.pair.name),
        _carry(curve, chosen),
        _table([outright_record(curve, row) for row in rows]),
    )
    return Board(panels={"points": Panel("Forward points", chart)})


def swap_board(curve: ForwardCurve, swap: Valuation) -> Board:
    pair, (near, far) = curve.pair, swap.legs
    way = "buy and sell back" if near.base_amount > 0 else "sell and buy back"
    points = fixed((far.rate - near.rate) / pip_size(pair), 2, signed=True)
    caption = (
        f"We {way} {_size(near.base_amount, pair)} at {points} points. "
        f"Against mid, the swap is worth {_money(swap.value)} {pair.quote}."
    )
    title = "Par swap" if far.base_amount == -near.base_amount else "Uneven swap"
    return Board(panels={"swap": Panel(title, _flows(curve, swap, ["Near", "Far"], caption))})


def seasoned_board(curve: ForwardCurve, deal: Valuation) -> Board:
    pair, (leg,) = curve.pair, deal.legs
    caption = (
        f"We {'bought' if leg.base_amount > 0 else 'sold'} {_size(leg.base_amount, pair)} at "
        f"{leg.rate:g}. With the outright now at {_rate(pair, leg.market.rate.mid)}, "
        f"it is worth {_money(deal.value)} {pair.quote}."
    )
    sheet = _flows(curve, deal, ["Delivery"], caption)
    return Board(panels={"seasoned": Panel("Seasoned forward", sheet)})


def cross_board(
    legs: Sequence[tuple[CurrencyPair, TwoWay]], cross: tuple[CurrencyPair, TwoWay]
) -> Board:
    rows, (pair, rate) = [*legs, cross], cross
    columns = {
        "Pair": [each.name for each, _ in rows],
        "Bid": [_rate(each, price.bid) for each, price in rows],
        "Ask": [_rate(each, price.ask) for each, price in rows],
        "Spread (pips)": [fixed((p.ask - p.bid) / pip_size(each), 2) for each, p in rows],
    }
    caption = f"Crossing both legs' spreads makes {pair.name} {_dealt(pair, rate, 2)}."
    records = [{"pair": each.name, **vars(price)} for each, price in rows]
    sheet = Sheet(columns, caption, _table(records), strong_rows=[len(legs)])
    return Board(panels={"cross": Panel("Cross rate", sheet)})


def _with_chosen(curve: ForwardCurve, chosen: Outright) -> list[Outright]:
    by_days = {row.days: row for row in [chosen, *curve.outrights]}
    return [by_days[days] for days in sorted(by_days)]


def _ladder(curve: ForwardCurve, chosen: Outright) -> Sheet:
    pair, rows = curve.pair, _with_chosen(curve, chosen)
    rates = [curve.deposit_rates(row) for row in rows]
    columns = {
        "Tenor": ["Broken" if "-" in row.tenor else row.tenor for row in rows],
        "Value date": [_day(row.value_date) for row in rows],
        "Days": [str(row.days) for row in rows],
        "Bid points": [fixed(row.points.bid, 2, signed=True) for row in rows],
        "Ask points": [fixed(row.points.ask, 2, signed=True) for row in rows],
        "Bid": [_rate(pair, row.rate.bid) for row in rows],
        "Ask": [_rate(pair, row.rate.ask) for row in rows],
    } | {
        f"{code} %": [
            fixed(r[n], 3) if row.days else GAP for r, row in zip(rates, rows, strict=True)
        ]
        for n, code in enumerate((pair.base, pair.quote))
    }
    caption = (
        f"Each outright is its side of spot plus its points. The rates give the mid, by simple "
        f"interest: {pair.base} act/{curve.day_counts[0]}, {pair.quote} act/{curve.day_counts[1]}."
    )
    strong = [n for n, row in enumerate(rows) if row.days == chosen.days]
    return Sheet(columns, caption, _table([outright_record(curve, r) for r in rows]), 2, strong)


def _flows(curve: ForwardCurve, deal: Valuation, names: list[str], caption: str) -> Sheet:
    """Each currency's column: its flows, their value, and what its interest rate does to that."""
    pair, legs = curve.pair, deal.legs
    base = [*(leg.base_amount for leg in legs), deal.base_value]
    quote = [*(leg.quote_amount for leg in legs), deal.quote_value]
    risks = [deal.base_rate_exposure, deal.quote_rate_exposure]
    rows = [*names, "Present value", f"Its rate +1 bp, in {pair.quote}"]
    columns = {
        "Leg": rows,
        "Value date": [*(_day(leg.market.value_date) for leg in legs), "", ""],
        "Rate": [*(_rate(pair, leg.rate) for leg in legs), "", ""],
        pair.base: [_money(amount) for amount in [*base, risks[0]]],
        pair.quote: [_money(amount) for amount in [*quote, risks[1]]],
    }
    exact = {
        "leg": rows,
        "value_date": [*(leg.market.value_date.isoformat() for leg in legs), "", ""],
        "rate": [*(leg.rate for leg in legs), math.nan, math.nan],
        pair.base: [*base, risks[0]],
        pair.quote: [*quote, risks[1]],
    }
    held = f"{_money(deal.base_value)} {pair.base}" if round(deal.base_value) else "nil"
    caption += f" Its exposure to spot is {held}."
    return Sheet(columns, caption, lambda: pd.DataFrame(exact), 2, [len(legs)])


def _carry(curve: ForwardCurve, chosen: Outright) -> str:
    pair, (base, quote) = curve.pair, curve.deposit_rates(chosen)
    if abs(points := chosen.points.mid) < 0.005:
        return f"{pair.base} for {_day(chosen.value_date)} costs the same as at spot."
    return (
        f"At {chosen.tenor}, {pair.base} earns {fixed(base, 2)}% and {pair.quote} "
        f"{fixed(quote, 2)}%, and {pair.base} stands at a "
        f"{'premium' if points > 0 else 'discount'} of {fixed(abs(points), 1)} pips."
    )


def _table(records: list[Record]) -> Callable[[], pd.DataFrame]:
    return lambda: pd.DataFrame(records)


def _day(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b %Y}"


def _rate(pair: CurrencyPair, rate: float) -> str:
    """To a hundredth of a pip, as points are."""
    return f"{rate:.{pip_decimals(pair) + 2}f}"


def _mid(pair: CurrencyPair, rate: TwoWay) -> str:
    return f"Mid {_rate(pair, rate.mid)}"


def _dealt(pair: CurrencyPair, rate: TwoWay, beyond_pips: int) -> str:
    """The ask without its big figure, where that leaves no doubt."""
    pip = pip_size(pair)
    if not beyond_pips and any(round(side / pip, 6) % 1 for side in (rate.bid, rate.ask)):
        beyond_pips = 1
    bid, ask = (f"{side:.{pip_decimals(pair) + beyond_pips}f}" for side in (rate.bid, rate.ask))
    if bid == ask:
        return bid
    return f"{bid}/{ask[-2 - beyond_pips :] if rate.ask - rate.bid < 99 * pip else ask}"


def _points(points: TwoWay) -> str:
    sides = (
        fixed(side, 2 if abs(side) < 1000 else 0, signed=True) for side in vars(points).values()
    )
    return "/".join(dict.fromkeys(sides))


def _size(amount: float, pair: CurrencyPair) -> str:
    return f"{abs(amount) / 1e6:,g} M {pair.base}"


def _money(amount: float) -> str:
    return fixed(amount, 0, signed=True) if round(amount) else "0"
