"""A priced trade: its premium and Greeks, flat and on the smile, its hedge, and its profiles."""

from collections.abc import Callable

import pandas as pd

from fxmm_core.conventions.quoting import pip_size
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import GAP, Board, Panel, Sheet, Tile, cells
from fxmm_core.figures.common.chart import Chart, Theme
from fxmm_core.figures.common.text import fixed, rounded
from fxmm_core.figures.options.dates import day_text
from fxmm_core.figures.options.forwards import rates_text
from fxmm_core.figures.studies.ticket import price_text
from fxmm_core.options.pricing.contract import VANILLAS
from fxmm_core.options.pricing.greek_units import GREEKS, in_dealer_units
from fxmm_core.options.pricing.premium import usual_style
from fxmm_core.options.trades.trade import Trade

_MODELS = {"flat": "Flat vol", "smile": "Smile"}


def trade_board(trade: Trade, theme: Theme, greek: str = "delta") -> Board:
    panels = {
        "legs": Panel("Legs", _legs(trade)),
        "value": Panel("Value and payoff", _value(trade, theme)),
        "profile": Panel("By spot", _profile(trade, greek, theme)),
        "premium": Panel("Premium", _premium(trade)),
        "greeks": Panel("Greeks", _greeks(trade)),
        "hedge": Panel("Vanna–Volga hedge", _hedge(trade)),
    }
    return Board(_tiles(trade), panels)


def _amount(value: float) -> str:
    return fixed(value, 0) if abs(value) >= 100 else rounded(value)


def _in_dealer_units(
    trade: Trade, greek: str, values: pd.Series, spot: float | pd.Series
) -> tuple[pd.Series, str]:
    return in_dealer_units(greek, values, spot), GREEKS[greek][2].format(**vars(trade.surface.pair))


def _styles(trade: Trade, model: str) -> dict[str, tuple[str, str]]:
    """Return the premium's figure and unit in each quotation style."""
    pair, premium = trade.surface.pair, trade.premium(model)
    total, styles = float(trade.totals[model]["price"]), premium.styles
    shown = {
        "quote_amount": (_amount(total), pair.quote),
        "base_amount": (_amount(total / trade.surface.spot), pair.base),
    }
    if len(styles) == 1:
        return shown | {key: (fixed(share, 2), "% of the payout") for key, share in styles.items()}
    return shown | {
        "quote_per_base": (fixed(premium.pips(pair), 2), f"{pair.quote} pips"),
        "base_percent": (fixed(styles["base_percent"], 4), f"% of {pair.base}"),
        "quote_percent": (fixed(styles["quote_percent"], 4), f"% of {pair.quote}"),
        "base_per_quote": (fixed(styles["base_per_quote"], 8), f"{pair.base} per {pair.quote}"),
    }


def _tiles(trade: Trade) -> list[Tile]:
    first, pair, totals = trade.parts[0], trade.surface.pair, trade.totals
    style, dates = usual_style(first.option, pair), first.smile.dates
    tiles = []
    for model, label in (("smile", "Premium on the smile"), ("flat", "At a flat vol")):
        total = float(totals[model]["price"])
        paid = f"You {'pay' if total >= 0 else 'receive'} {_amount(abs(total))} {pair.quote}"
        if style.startswith("base") or (
            first.option.kind not in VANILLAS and first.option.pays == "base"
        ):
            paid += f", or {_amount(abs(total) / trade.surface.spot)} {pair.base}"
        tiles.append(Tile(label, *_styles(trade, model)[style], paid))
    adjusted = first.smile.delta_convention.endswith("-pa")
    greek = "premium_adjusted_delta" if adjusted else "delta"
    delta, vega = (
        in_dealer_units(name, float(totals["smile"][name]), trade.surface.spot)
        for name in (greek, "vega")
    )
    hedge = f"{'Sell' if delta > 0 else 'Buy'} that much spot to hedge" if round(delta) else ""
    forward = price_text(pair.name, first.smile.forward)
    return [
        *tiles,
        Tile(GREEKS[greek][0], rounded(delta, 4), pair.base, hedge),
        Tile("Vega", rounded(vega, 4), pair.quote, "for a vol point"),
        Tile("Forward", forward, "", f"Spot date {day_text(dates.spot)}"),
    ]


def _legs(trade: Trade) -> Sheet:
    table, pair, options = trade.legs, trade.surface.pair, [leg.option for leg in trade.parts]

    def rate(level: float) -> str:
        return price_text(pair.name, level)

    def price(column: str) -> list[str]:
        """Format vanillas in pips, and digitals and touches in percent of the payout."""
        return [
            f"{fixed(value / pip_size(pair), 2)} pips"
            if option.kind in VANILLAS
            else f"{fixed(100 * value / (trade.surface.spot if option.pays == 'base' else 1), 2)}%"
            for option, value in zip(options, table[column], strict=True)
        ]

    columns = {
        "Leg": [
            f"{'Buy' if leg.notional > 0 else 'Sell'} {_amount(abs(leg.notional))} "
            f"{pair.base if leg.option.kind in VANILLAS else getattr(pair, leg.option.pays)} "
            f"{leg.option.name}"
            for leg in trade.parts
        ],
        "Expiry": table["expiry"].map(day_text).tolist(),
        "Delivery": table["delivery"].map(day_text).tolist(),
        "Strike": [rate(each.strike) if each.strike else GAP for each in options],
        "Barrier": [" / ".join(rate(at) for at in each.levels if at) for each in options],
        "Flat vol (%)": cells(table["flat_vol"], lambda vol: fixed(vol, 3)),
        "Smile vol (%)": [
            fixed(vol, 3) if option.is_vanilla or option.american else GAP
            for option, vol in zip(options, table["smile_vol"], strict=True)
        ],
        "Flat price": price("flat_price"),
        "Smile price": price("smile_price"),
    }
    if not any(columns["Barrier"]):
        del columns["Barrier"]
    convention = trade.parts[0].smile.delta_convention.replace("-pa", ", premium-adjusted")
    caption = (
        f"A strike given as a delta is found on the smile. The delta convention is {convention}."
    )
    caption += " " + rates_text(trade.surface.market.curve, trade.parts[0].smile.dates)
    return Sheet(columns, caption, lambda: table, text_columns=3)


def _premium(trade: Trade) -> Sheet:
    styles = {model: _styles(trade, model) for model in _MODELS}
    columns = {"In": [unit for _, unit in styles["flat"].values()]}
    columns |= {
        label: [text for text, _ in styles[model].values()] for model, label in _MODELS.items()
    }
    usual = list(styles["flat"]).index(usual_style(trade.parts[0].option, trade.surface.pair))
    caption = "Paid on the spot date, or received if below zero. The usual quote is in bold."
    if len(trade.parts) > 1:
        caption += " Rates are of the first leg's notional."
    exact = pd.DataFrame({model: trade.premium(model).styles for model in _MODELS})
    return Sheet(columns, caption, lambda: exact.reset_index(names="style"), strong_rows=[usual])


def _greeks(trade: Trade) -> Sheet:
    rows = [_in_dealer_units(trade, key, trade.totals.T[key], trade.surface.spot) for key in GREEKS]
    columns = {"Greek": [name for name, _, _ in GREEKS.values()], "In": [unit for _, unit in rows]}
    columns |= {label: [_amount(row[model]) for row, _ in rows] for model, label in _MODELS.items()}
    caption = "On the smile, each strike keeps its vol as spot moves, and vega moves them all."
    return Sheet(columns, caption, lambda: trade.totals.reset_index(names="greek"), text_columns=2)


def _hedge(trade: Trade) -> Sheet:
    table, pair = trade.hedge, trade.surface.pair
    expiries = " " + table["expiry"].map(day_text) if table["expiry"].nunique() > 1 else ""
    columns = {
        "Option": (table["option"] + expiries).tolist(),
        "Strike": cells(table["strike"], lambda level: price_text(pair.name, level)),
        "Vol (%)": cells(table["vol"], lambda vol: fixed(vol, 3)),
        f"Buy ({pair.base})": cells(table["notional"], lambda amount: fixed(amount, 0)),
    }
    caption = (
        "These cancel the trade's vega, vanna and volga at the ATM vol. Sell a negative amount."
    )
    return Sheet(columns, caption, lambda: table)


def _by_spot(trade: Trade, data: list[chart.Trace], unit: str, caption: str, theme: Theme) -> Chart:
    layout = chart.layout(
        theme,
        chart.free_axis(f"{trade.surface.pair.name} spot"),
        chart.free_axis(unit),
        shapes=[
            chart.guide("x", trade.surface.spot, "Spot", theme.muted, textangle=0, yanchor="top")
        ],
        margin=chart.margins(62, 10) | {"t": 24},
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
    )
    return Chart(data, layout, caption, lambda: trade.profile)


def _curve(trade: Trade, values: pd.Series, name: str, colour: str) -> chart.Trace:
    hover = f"{name}: %{{y:,.4~r}} at %{{x:.5~r}}<extra></extra>"
    spots = trade.profile["spot"].to_numpy()
    return chart.line(spots, values.to_numpy(), colour, 2, name=name, hovertemplate=hover)


def _range_text(trade: Trade, values: pd.Series, form: Callable[[float], str]) -> str:
    spots, name = trade.profile["spot"], trade.surface.pair.name
    low, high = (
        f"{form(values.iloc[at])} at {price_text(name, spots.iloc[at])[:-2]}"
        for at in (int(values.argmin()), int(values.argmax()))
    )
    return f"from {low} to {high}"


def _value(trade: Trade, theme: Theme) -> Chart:
    table, (blue, orange) = trade.profile, theme.series.split()[:2]
    data = [_curve(trade, table["price"], "Today", blue)]
    caption = "The legs expire on different days, so there is no one payoff."
    if "payoff" in table:
        data.insert(0, _curve(trade, table["payoff"], "At expiry", orange))
        caption = f"Before the premium, it pays {_range_text(trade, table['payoff'], rounded)}."
        if any(any(leg.option.levels) for leg in trade.parts):
            caption += " Only the final spot counts as a hit here."
    return _by_spot(trade, data, f"Value ({trade.surface.pair.quote})", caption, theme)


def _profile(trade: Trade, greek: str, theme: Theme) -> Chart:
    values, unit = _in_dealer_units(trade, greek, trade.profile[greek], trade.profile["spot"])
    name = GREEKS[greek][0]
    caption = f"{name} today runs {_range_text(trade, values, rounded)}."
    if not all(leg.option.is_vanilla or leg.option.american for leg in trade.parts):
        caption += " These curves have exotics at the ATM vol."
    return _by_spot(
        trade, [_curve(trade, values, name, theme.series.split()[0])], unit, caption, theme
    )
