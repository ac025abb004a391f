"""One large client trade: its price, and the way back inside the region."""

import pandas as pd

from fxmm_core.dealer.studies.report import Report
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import Board, Panel, Sheet, cells
from fxmm_core.figures.common.chart import Chart, Style
from fxmm_core.figures.common.text import duration, fixed, percent, plain, rounded
from fxmm_core.figures.studies.ticket import price_text
from fxmm_core.support.errors import listed

_MOST_NAMED = 8


def what_if_board(report: Report, style: Style) -> Board:
    panels = {
        "deal": Panel("What if a client deals", _deal(report)),
        "path": Panel("The way back", _path(report, style)),
    }
    return Board(panels=panels)


def _deal(report: Report) -> Sheet:
    facts, quotes, reference = report.facts, report.tables["quotes"], report.market.reference
    pair, buys, break_even = facts["pair"], facts["side"] == "bid", facts["break_even_price"]
    ruled = quotes["desk_rules"].map(lambda by: "By the rules, " if by else "Best for ")
    columns = {
        "Price": ["Break-even", *(ruled + quotes["tier"])],
        "Markup (bps)": [fixed(v, 2) for v in (facts["break_even_markup"], *quotes["markup"])],
    }
    if break_even is not None:
        columns[pair] = [price_text(pair, price) for price in (break_even, *quotes["price"])]
    chances = cells(quotes["fill_probability"], lambda p: percent(p, 1) if p >= 1e-3 else "< 0.1%")
    columns[f"Gain ({reference})"] = ["0", *cells(quotes["gain"], rounded)]
    columns["Chance to deal"] = ["", *chances]
    level = f"a markup of {fixed(facts['break_even_markup'], 2)} bps or more"
    if break_even is not None:
        level = f"{price_text(pair, break_even)} or {'lower' if buys else 'higher'}"
    fee = facts["break_even_fee"]
    effect = "Carrying it costs" if fee >= 0 else "It helps the book, and is worth"
    caption = (
        f"{'Buying' if buys else 'Selling'} {pair} for {plain(facts['size'])} M {reference} is "
        f"worth it at {level}. {effect} {rounded(abs(fee))} {reference}."
    )
    if len(informed := quotes[quotes["markout"] > 0]):
        rows = zip(informed["tier"], informed["markout"], strict=True)
        more = listed((f"{fixed(bps, 2)} bps more from {tier}" for tier, bps in rows), 3)
        caption += f" To break even after its markout, you need {more}."
    row = {"tier": "break-even", "markup": facts["break_even_markup"], "price": break_even}
    table = pd.concat([pd.DataFrame([row]), quotes])
    return Sheet(columns, caption, lambda: table, strong_rows=[0])


def _path(report: Report, style: Style) -> Chart:
    facts, market, path = report.facts, report.market, report.table
    peaks = path[list(market.currencies)].abs().max()
    named = [code for code in market.currencies if code in peaks.nlargest(_MOST_NAMED)]
    seconds = path["seconds"].to_numpy()
    data = []
    for code, colour in style.of_currencies(named, market.reference).items():
        hover = f"{code} %{{y:.3~r}} M after %{{x}} min<extra></extra>"
        data.append(chart.line(seconds / 60, path[code], colour, 2, name=code, hovertemplate=hover))
    median, p90, mean = (facts[f"{name}_seconds"] for name in ("median", "p90", "mean"))
    shown = min(max(2 * (p90 or facts["path_seconds"]), 600), facts["path_seconds"]) / 60
    guides = [chart.guide("x", median / 60, "Half are back", style.theme.muted)] if median else []
    layout = chart.layout(
        style.theme,
        chart.free_axis("Time after the trade (minutes)", range=[0, shown]),
        chart.free_axis(f"Expected position (M {market.reference})"),
        shapes=guides,
    )
    runs = f"{facts['paths']} runs"
    if p90 == 0:
        caption = "The book is inside the region after this trade, so nothing needs hedging."
    elif p90 is None:
        back, risk = percent(path["share_back_inside"].iloc[-1]), path["risk"].to_numpy()
        settled = seconds[(risk <= 1.1 * risk[len(risk) // 2 :].mean()).argmax()]
        caption = (
            f"Risk settles in {duration(settled)}. This market is seldom inside its region: "
            f"{back} of {runs} get there in {duration(seconds[-1])}."
        )
    else:
        usual = f"{duration(mean)} on average" if mean else f"{duration(median)} half the time"
        caption = f"The book is back inside the region in {usual}, "
        caption += f"and within {duration(p90)} in 90% of {runs}."
    return Chart(data, layout, caption, lambda: path)
