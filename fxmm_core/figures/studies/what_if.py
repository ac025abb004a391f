"""One large client trade: its price, and the way back inside the region."""

import pandas as pd

from fxmm_core.dealer.studies.report import Report
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import Board, Panel, Sheet, cells
from fxmm_core.figures.common.chart import Chart, Style
from fxmm_core.figures.common.text import duration, fixed, percent, plain, rounded
from fxmm_core.figures.studies.ticket import price_text

_MOST_NAMED = 8


def what_if_board(report: Report, style: Style) -> Board:
    return Board(
        panels={
            "deal": Panel("What if a client deals", _deal(report)),
            "path": Panel("The way back", _path(report, style)),
        }
    )


def _deal(report: Report) -> Sheet:
    facts, quotes, money = report.facts, report.tables["quotes"], report.market.reference
    pair, buys, even = facts["pair"], facts["side"] == "bid", facts["break_even_price"]
    ruled = quotes["desk_rules"].map(lambda by: "By the rules, " if by else "Best for ")
    columns = {
        "Price": ["Break-even", *(ruled + quotes["tier"])],
        "Markup (bps)": [fixed(v, 2) for v in (facts["break_even_markup"], *quotes["markup"])],
    }
    if even is not None:
        columns[pair] = [price_text(pair, price) for price in (even, *quotes["price"])]
    chances = cells(quotes["fill_probability"], lambda p: percent(p, 1) if p >= 1e-3 else "< 0.1%")
    columns[f"Gain ({money})"] = ["0", *cells(quotes["gain"], rounded)]
    columns["Chance to deal"] = ["", *chances]
    level = f"a markup of {fixed(facts['break_even_markup'], 2)} bps or more"
    if even is not None:
        level = f"{price_text(pair, even)} or {'lower' if buys else 'higher'}"
    fee = facts["break_even_fee"]
    caption = (
        f"{'Buying' if buys else 'Selling'} {pair} for {plain(facts['size'])} M {money} is worth "
        f"it at {level}. {'Carrying it costs' if fee >= 0 else 'It helps the book, and is worth'} "
        f"{rounded(abs(fee))} {money}."
    )
    row = pd.DataFrame(
        [{"tier": "break-even", "markup": facts["break_even_markup"], "price": even}]
    )
    table = pd.concat([row, quotes])
    return Sheet(columns, caption, lambda: table, strong_rows=[0])


def _path(report: Report, style: Style) -> Chart:
    facts, market, path = report.facts, report.market, report.table
    peaks = path[list(market.currencies)].abs().max()
    named = [code for code in market.currencies if code in peaks.nlargest(_MOST_NAMED)]
    seconds = path["seconds"].to_numpy()
    data = [
        chart.line(
            seconds / 60,
            path[code].to_numpy(),
            colour,
            2,
            name=code,
            hovertemplate=f"{code} %{{y:.3~r}} M after %{{x}} min<extra></extra>",
        )
        for code, colour in style.of_currencies(named, market.reference).items()
    ]
    median, late, mean = (facts[f"{name}_seconds"] for name in ("median", "p90", "mean"))
    shown = min(max(2 * (late or facts["path_seconds"]), 600), facts["path_seconds"]) / 60
    layout = chart.layout(
        style.theme,
        chart.free_axis("Time after the trade (minutes)", range=[0, shown]),
        chart.free_axis(f"Expected position (M {market.reference})"),
        shapes=[chart.guide("x", median / 60, "Half are back", style.theme.muted)]
        if median
        else [],
    )
    runs = f"{facts['paths']} runs"
    if late == 0:
        caption = "The book is inside the region after this trade, so nothing needs hedging."
    elif late is None:
        back, risk = percent(path["share_back_inside"].iloc[-1]), path["risk"].to_numpy()
        settled = seconds[(risk <= 1.1 * risk[len(risk) // 2 :].mean()).argmax()]
        caption = (
            f"Risk settles in {duration(settled)}. This market is seldom inside its region: "
            f"{back} of {runs} get there in {duration(seconds[-1])}."
        )
    else:
        usual = (
            f"in {duration(mean)} on average" if mean else f"in {duration(median)} half the time"
        )
        caption = f"The book is back inside the region {usual}, "
        caption += f"and within {duration(late)} in 90% of {runs}."
    return Chart(data, layout, caption, lambda: path)
