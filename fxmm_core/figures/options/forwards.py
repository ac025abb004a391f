"""Outrights, swaps and crosses, as a dealer reads them and as exact records for JSON and CSV."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fxmm_core.conventions.calendars import day_count_label
from fxmm_core.conventions.dates import TradeDates
from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import big_figure, pip_decimals, pip_size
from fxmm_core.figures.common.board import GAP, Board, Panel, Sheet, Tile
from fxmm_core.figures.common.chart import Chart, Theme, free_axis, layout, line, margins
from fxmm_core.figures.common.text import fixed
from fxmm_core.figures.options.dates import day_text
from fxmm_core.options.curves.curve import ForwardCurve, Outright
from fxmm_core.options.curves.forwards import Valuation
from fxmm_core.options.curves.two_way import TwoWay


def outrights_board(curve: ForwardCurve, chosen: Outright) -> Board:
    pair, calendar = curve.pair, curve.calendar
    figure, pips = big_figure(pair, curve.spot.bid)
    handle = f"Bid: figure {figure:.{max(pip_decimals(pair) - 2, 0)}f} + {round(pips, 1):g} pips"
    name, mid = _name(chosen, "Forward"), f"Mid {_rate(pair, chosen.rate.mid)}"
    dealt = f"T+{calendar.lag} from {day_text(calendar.trade)}"
    day, days = chosen.value_date, f"{abs(chosen.days)} day{'' if abs(chosen.days) == 1 else 's'}"
    days += " before spot" if chosen.days < 0 else " from spot"
    tiles = [
        Tile(f"{pair.name} spot", _two_way_text(pair, curve.spot, 0), detail=handle),
        Tile("Spot date", day_text(calendar.spot), f"{calendar.spot:%a}", dealt),
        Tile(f"{name} value date", day_text(day), f"{day:%a}", days),
        Tile(f"{name} points", _points(chosen.points), detail=f"In pips of {pip_size(pair):g}"),
        Tile(f"{name} outright", _two_way_text(pair, chosen.rate, 2), detail=mid),
    ]
    return Board(tiles, {"outrights": Panel("Outrights by tenor", _ladder(curve, chosen))})


def points_board(curve: ForwardCurve, chosen: Outright, theme: Theme) -> Board:
    rows = _with_chosen(curve, chosen)
    spot = replace(curve.outright(curve.calendar.spot), tenor="Spot")
    drawn = sorted([spot, *rows], key=lambda row: row.days)
    days = np.array([row.days for row in drawn], float)
    bid_colour, ask_colour = theme.series.split()[:2]
    traces = [
        line(
            days,
            np.array([getattr(row.points, side) for row in drawn]),
            colour,
            1.6,
            name=side.title(),
            mode="lines+markers",
            marker={"size": 5},
            text=[row.tenor for row in drawn],
            hovertemplate=f"%{{text}} {side}: %{{y:+.2f}} pips<extra></extra>",
        )
        for side, colour in (("ask", ask_colour), ("bid", bid_colour))
    ]
    axes = free_axis("Days from spot"), free_axis("Forward points (pips)")
    chart = Chart(
        traces,
        layout(theme, *axes, margin=margins(58, 70), uirevision=curve.pair.name),
        _carry_caption(curve, chosen),
        lambda: _outrights_table(curve, rows),
    )
    return Board(panels={"points": Panel("Forward points", chart)})


def swap_board(curve: ForwardCurve, swap: Valuation) -> Board:
    pair, (near, far) = curve.pair, swap.legs
    way = "buy and sell back" if near.base_amount > 0 else "sell and buy back"
    points = fixed((far.rate - near.rate) / pip_size(pair), 2, signed=True)
    caption = (
        f"You {way} {_size(near.base_amount, pair)} at {points} points. "
        f"Against mid, the swap is worth {_money(swap.value)} {pair.quote}."
    )
    title = "Par swap" if far.base_amount == -near.base_amount else "Uneven swap"
    return Board(panels={"swap": Panel(title, _flows(curve, swap, ["Near", "Far"], caption))})


def seasoned_board(curve: ForwardCurve, deal: Valuation) -> Board:
    pair, (leg,) = curve.pair, deal.legs
    caption = (
        f"You {'bought' if leg.base_amount > 0 else 'sold'} {_size(leg.base_amount, pair)} at "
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
    caption = f"Crossing both legs' spreads makes {pair.name} {_two_way_text(pair, rate, 1)}."
    records = [{"pair": each.name, **vars(price)} for each, price in rows]
    sheet = Sheet(columns, caption, lambda: pd.DataFrame(records), strong_rows=[len(legs)])
    return Board(panels={"cross": Panel("Cross rate", sheet)})


def rates_text(curve: ForwardCurve, dates: TradeDates) -> str:
    """Say which deposit rates an option is priced on."""
    outright = curve.outright(dates.delivery or dates.spot)
    if not outright.days:
        return "It is delivered on the spot date."
    until = day_text(outright.value_date)
    return f"In simple interest to {until}, {_earnings(curve, outright)}."


def outright_record(curve: ForwardCurve, outright: Outright) -> dict[str, Any]:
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


def valuation_record(deal: Valuation) -> dict[str, Any]:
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


def _outrights_table(curve: ForwardCurve, rows: list[Outright]) -> pd.DataFrame:
    return pd.DataFrame([outright_record(curve, row) for row in rows])


def _with_chosen(curve: ForwardCurve, chosen: Outright) -> list[Outright]:
    by_days = {row.days: row for row in [chosen, *curve.early_outrights, *curve.outrights]}
    return [by_days[days] for days in sorted(by_days)]


def _ladder(curve: ForwardCurve, chosen: Outright) -> Sheet:
    pair, rows = curve.pair, _with_chosen(curve, chosen)
    rates = [curve.deposit_rates(row) for row in rows]
    columns = {
        "Tenor": [_name(row, "Date") for row in rows],
        "Value date": [day_text(row.value_date) for row in rows],
        "Days": [str(row.days).replace("-", "\N{MINUS SIGN}") for row in rows],
        "Bid points": [fixed(row.points.bid, 2, signed=True) for row in rows],
        "Ask points": [fixed(row.points.ask, 2, signed=True) for row in rows],
        "Bid": [_rate(pair, row.rate.bid) for row in rows],
        "Ask": [_rate(pair, row.rate.ask) for row in rows],
    } | {
        f"{code}\N{NO-BREAK SPACE}% act/{curve.day_counts[n]}": [
            fixed(r[n], 3) if row.days else GAP for r, row in zip(rates, rows, strict=True)
        ]
        for n, code in enumerate((pair.base, pair.quote))
    }
    base, quote = (
        f"{code} {day_count_label(code, year)}"
        for code, year in zip((pair.base, pair.quote), curve.day_counts, strict=True)
    )
    caption = f"Spot plus points, on each side. Deposit rates are at mid: {base}, {quote}."
    if rows[0].days < 0:
        caption += " Before spot, the ON and TN points change sign and side."
    strong = [n for n, row in enumerate(rows) if row.days == chosen.days]
    return Sheet(columns, caption, lambda: _outrights_table(curve, rows), 2, strong)


def _flows(curve: ForwardCurve, deal: Valuation, names: list[str], caption: str) -> Sheet:
    pair, gap = curve.pair, math.nan
    rows = [
        (name, str(leg.market.value_date), leg.rate, leg.base_amount, leg.quote_amount)
        for name, leg in zip(names, deal.legs, strict=True)
    ] + [
        ("Present value", "", gap, deal.base_value, deal.quote_value),
        (f"{pair.base} rate +1 bp", "", gap, gap, deal.base_rate_exposure),
        (f"{pair.quote} rate +1 bp", "", gap, gap, deal.quote_rate_exposure),
    ]
    columns = {
        "Leg": [row[0] for row in rows],
        "Value date": [*(day_text(leg.market.value_date) for leg in deal.legs), "", "", ""],
        "Rate": [*(_rate(pair, leg.rate) for leg in deal.legs), "", "", ""],
        pair.base: ["" if row[3] is gap else _money(row[3]) for row in rows],
        pair.quote: [_money(row[4]) for row in rows],
    }
    held = f"{_money(deal.base_value)} {pair.base}" if round(deal.base_value) else "nil"
    caption += f" Its exposure to spot is {held}."
    header = ["leg", "value_date", "rate", pair.base, pair.quote]
    return Sheet(columns, caption, lambda: pd.DataFrame(rows, columns=header), 2, [len(names)])


def _carry_caption(curve: ForwardCurve, chosen: Outright) -> str:
    pair = curve.pair
    if abs(points := chosen.points.mid) < 0.005:
        return f"{pair.base} for {day_text(chosen.value_date)} costs the same as at spot."
    until = _name(chosen, day_text(chosen.value_date))
    pips = f"{fixed(abs(points), 1)} pips"
    if chosen.days < 0:
        side = "above" if points > 0 else "below"
        return f"From {until} to spot, {_earnings(curve, chosen)}. {until} is {pips} {side} spot."
    side = "premium" if points > 0 else "discount"
    return f"To {until}, {_earnings(curve, chosen)}. {pair.base} is at a {side} of {pips}."


def _earnings(curve: ForwardCurve, outright: Outright) -> str:
    base, quote = (
        f"{fixed(rate, 2)}% (act/{year})"
        for rate, year in zip(curve.deposit_rates(outright), curve.day_counts, strict=True)
    )
    return f"{curve.pair.base} earns {base} and {curve.pair.quote} {quote}"


def _name(outright: Outright, if_dated: str) -> str:
    return if_dated if outright.tenor == str(outright.value_date) else outright.tenor


def _rate(pair: CurrencyPair, rate: float) -> str:
    """Format a rate to a hundredth of a pip, like forward points."""
    return f"{rate:.{pip_decimals(pair) + 2}f}"


def _two_way_text(pair: CurrencyPair, rate: TwoWay, beyond_pips: int) -> str:
    """Format a two-way rate as 1.0998/02, or in full if the spread is too wide for that."""
    pip = pip_size(pair)
    if rate.ask - rate.bid >= 99 * pip:
        return "/".join(f"{side:.{pip_decimals(pair)}f}" for side in (rate.bid, rate.ask))
    if not beyond_pips and any(round(side / pip, 6) % 1 for side in (rate.bid, rate.ask)):
        beyond_pips = 1
    bid, ask = (f"{side:.{pip_decimals(pair) + beyond_pips}f}" for side in (rate.bid, rate.ask))
    return bid if bid == ask else f"{bid}/{ask[-2 - beyond_pips :]}"


def _points(points: TwoWay) -> str:
    sides = (
        fixed(side, 2 if abs(side) < 1000 else 0, signed=True) for side in vars(points).values()
    )
    return "/".join(dict.fromkeys(sides))


def _size(amount: float, pair: CurrencyPair) -> str:
    return f"{abs(amount) / 1e6:,g} M {pair.base}"


def _money(amount: float) -> str:
    return fixed(amount, 0, signed=True) if round(amount) else "0"
