"""One policy's run: the paper's Figure 5, where the P&L comes from, and how a day varies."""

import math

import numpy as np
import pandas as pd

from fxmm_core.dealer.analysis.autocorrelation import RISK
from fxmm_core.dealer.analysis.daily import FEWEST_DAYS
from fxmm_core.dealer.studies.report import Report
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import Board, Panel, Sheet, Tile, cells
from fxmm_core.figures.common.chart import Chart, Style
from fxmm_core.figures.common.text import duration, literal, percent, plain, rounded
from fxmm_core.figures.studies.metrics import markout_if_any, metric_columns, run_length

_MOST_CURRENCIES, _MOST_PAIRS, _MOST_TIERS, _MOST_INFORMED = 10, 12, 6, 2


def simulation_board(report: Report, style: Style) -> Board:
    panels = {
        "autocorrelation": Panel("How fast risk is shed", _autocorrelation(report, style)),
        "volume": Panel("Volume by pair and tier", _volume(report, style)),
        "split": Panel("Where the P&L comes from", _pnl_parts(report, style)),
        "days": Panel("Daily P&L", _days(report, style)),
        "tail": Panel("Bad days", _tail(report)),
        "hits": Panel("Hit ratios", _hits(report)),
        "pairs": Panel("By pair", _pairs(report)),
        "currencies": Panel("By currency", _currencies(report)),
    }
    if report.market.markout.any():
        panels["tiers"] = Panel("By tier", _tiers(report))
    return Board(_tiles(report), panels)


def _tiles(report: Report) -> list[Tile]:
    facts, reference = report.facts, report.market.reference
    day, margin = facts["per_day"], facts["expected_pnl_margin"]
    error = f"± {rounded(margin, 2)} at 95%" if margin else "a rough estimate"
    hedged, trades = f"{rounded(day['hedge_volume'])} M hedged a day", rounded(day["trades"])
    risk = "one sd, with events" if report.market.events else "one standard deviation"
    outside = "Hedging" if "strategies" in report.arguments else "Outside the region"
    return [
        Tile("Expected P&L a day", rounded(day["expected_pnl"]), reference, error),
        Tile("Risk a day", rounded(day["risk"]), reference, risk),
        Tile("Internalization", percent(facts["internalization"], 1), "", hedged),
        Tile("Hit ratio", percent(facts["hit_ratio"], 1), "", f"{trades} trades a day"),
        Tile(outside, percent(facts["time_outside_region"]), "", "of the time"),
    ]


def _autocorrelation(report: Report, style: Style) -> Chart:
    table, market, theme = report.tables["autocorrelation"], report.market, style.theme
    times, risk = report.tables["by_currency"]["decay_seconds"], report.facts["risk_decay_seconds"]
    if market.hours_differ and times.notna().all():  # its lags run to a whole day
        table = table[table["lag_seconds"] <= max(4 * times.max(), 300)]
    lags = table["lag_seconds"].to_numpy()
    codes = [code for code in market.currencies if code in table]
    colours = style.of_currencies(codes[:_MOST_CURRENCIES], market.reference)
    data = []
    if rest := codes[_MOST_CURRENCIES:]:
        curves = chart.joined(lags, table[rest].to_numpy())
        data.append(chart.line(*curves, chart.faded(theme.muted, 0.4), 1, name=f"{len(rest)} more"))
    strokes = {code: (code, colour, 1.8) for code, colour in colours.items()}
    if RISK in table:
        strokes[RISK] = ("Portfolio risk", theme.ink, 3)
    for column, (name, colour, width) in strokes.items():
        hover = f"{name}: %{{y:.2f}} after %{{x}} s<extra></extra>"
        line = chart.line(lags, table[column], colour, width, name=name, hovertemplate=hover)
        data.append(line | {"legendrank": 1 if column == RISK else 2})
    layout = chart.layout(
        theme,
        chart.free_axis("Lag (seconds)"),
        chart.free_axis("Autocorrelation (−1 to 1)"),
        shapes=[chart.guide("y", 1 / math.e, "37% (1/e)", theme.muted)],
        margin=chart.margins(54, 124),
    )
    caption = "Positions outlast what this run can measure. Simulate for longer, or raise γ."
    if times.notna().any():
        ends = dict.fromkeys([duration(times.min()), duration(times.max())])
        caption = f"A position fades to 37% in {' to '.join(ends)}"
        caption += " or more" if times.isna().any() else ""
        caption += f", and portfolio risk in {duration(risk)}." if risk else "."
    return Chart(data, layout, caption, lambda: report.tables["autocorrelation"])


def _volume(report: Report, style: Style) -> Chart:
    market, pairs = report.market, report.tables["by_pair"].set_index("pair")
    streams = report.tables["by_pair_and_tier"]
    table = streams.pivot(index="pair", columns="tier", values="client_volume")
    table = table.reindex(index=pairs.index, columns=list(market.tiers)).fillna(0)
    volumes = np.column_stack([table.to_numpy(), pairs["hedge_volume"]])
    order = np.argsort(-volumes.sum(axis=1), kind="stable")
    names, shown = list(pairs.index[order[:_MOST_PAIRS]]), volumes[order[:_MOST_PAIRS]]
    series = [*style.of_tiers(market.tiers).items(), ("Hedging", style.theme.muted)]
    data = []
    for (name, colour), column in zip(series, shown.T, strict=True):
        hover = f"{literal(name)}: %{{x:,.0f}} M a day<extra></extra>"
        data.append(chart.row_bars(column, colour, name=literal(name), hovertemplate=hover))
    layout = chart.layout(
        style.theme,
        chart.free_axis(f"Volume (M {market.reference} a day)", tickformat=",~r"),
        chart.categories(names),
        barmode="stack",
        bargap=max(0.2, 1 - len(names) / 5),  # or a lone pair's bar would fill the chart
        margin=chart.margins(66),
    )
    layout["legend"]["traceorder"] = "normal"
    shares = volumes.sum(axis=0) / (volumes.sum() or 1)
    tiers = (f"{market.tiers[n]} {percent(shares[n])}" for n in np.argsort(-shares[:-1])[:4])
    caption = f"Of all volume: {', '.join(tiers)}, and external hedging {percent(shares[-1])}."
    if len(order) > _MOST_PAIRS:
        caption += f" These are the largest {_MOST_PAIRS} of {len(order)} pairs."
    flows = pd.DataFrame(volumes, columns=[*(f"{t}_volume_m" for t in market.tiers), "hedged_m"])
    return Chart(data, layout, caption, lambda: flows.set_index(pairs.index).reset_index())


def _pnl_parts(report: Report, style: Style) -> Chart:
    day, reference, theme = report.facts["per_day"], report.market.reference, style.theme
    tiers = report.tables["by_tier"]
    spread = [(f"Spread: {t}", fee) for t, fee in zip(tiers["tier"], tiers["fees"], strict=True)]
    costs = zip(tiers["tier"], tiers["markout"], strict=True)
    markouts = [(f"Markout: {tier}", -cost) for tier, cost in costs if cost]
    parts = [
        *(spread if len(spread) <= _MOST_TIERS else [("Spread earned", day["fees"])]),
        *(markouts if len(markouts) <= _MOST_INFORMED else [("Markout", -day["markout"])]),
        ("Hedging cost", -day["hedge_cost"]),
        ("Market impact", day["impact"]),
        ("Drift", day["drift"]),
        *([("Cost at the close", -day["close_cost"])] if report.market.close else []),
        ("Expected P&L", day["expected_pnl"]),
        ("Price moves (luck)", day["price_moves"]),
        ("Realised P&L", day["realised_pnl"]),
    ]
    names, amounts = map(list, zip(*parts, strict=True))
    totals = ("Expected P&L", "Realised P&L")
    gain, loss = theme.series.split()[:2]
    steps = {
        "type": "waterfall",
        "orientation": "h",
        "y": list(range(len(parts))),
        "x": amounts,
        "measure": ["total" if name in totals else "relative" for name in names],
        "text": [rounded(amount) for amount in amounts],
        "textposition": "outside",
        "textfont": {"color": theme.ink},
        "cliponaxis": False,
        "increasing": {"marker": {"color": gain}},
        "decreasing": {"marker": {"color": loss}},
        "totals": {"marker": {"color": theme.muted}},
        "connector": {"line": {"color": theme.grid}},
        "hoverinfo": "skip",
    }
    x_axis = chart.free_axis(f"P&L ({reference} a day)", tickformat="~s")
    layout = chart.layout(
        theme, x_axis, chart.categories(names), margin=chart.margins(122, 40), showlegend=False
    )
    back = f", and take back {rounded(day['markout'])} in markout" if markouts else ""
    caption = (
        f"Clients pay {rounded(day['fees'])} {reference} a day in spread{back}. Hedging and its "
        f"impact take {rounded(day['hedge_cost'] - day['impact'])}. Price moves average out over "
        "a long run."
    )
    return Chart([steps], layout, caption, lambda: pd.DataFrame(parts, columns=["part", "per_day"]))


def _days(report: Report, style: Style) -> Chart | Sheet:
    daily, tail = report.tables["daily"], report.tables["tail"]
    if len(daily) < FEWEST_DAYS:
        columns = {"Day": cells(daily["day"], plain), "P&L": cells(daily["pnl"], rounded)}
        caption = f"A distribution needs {FEWEST_DAYS} whole days, and this run has {len(daily)}."
        return Sheet(columns, caption, lambda: daily)
    theme, reference = style.theme, report.market.reference
    counts, edges = np.histogram(daily["pnl"], min(60, round(2 * len(daily) ** 0.5)))
    centres, at_95 = chart.points((edges[1:] + edges[:-1]) / 2), tail.iloc[0]
    hover = f"%{{y}} days near %{{x:,.0f}} {reference}<extra></extra>"
    data = [chart.bars(centres, counts.tolist(), theme.shade, hovertemplate=hover)]
    mean = daily["pnl"].mean()
    span = (edges[[0, -1]] + np.ptp(edges) * np.array([-0.06, 0.02])).tolist()
    marks = {"Mean": mean, "VaR 95%": at_95["pnl"]}
    sides = {"VaR 95%": {"yanchor": "top"}}  # to the right of its line, away from the shortfall's
    if at_95["days_beyond"] > 2:
        marks["Shortfall"] = mean - at_95["expected_shortfall"]
    layout = chart.layout(
        theme,
        chart.free_axis(f"P&L of a day ({reference})", tickformat="~s", range=span),
        chart.free_axis("Days", range=[0, 1.3 * int(counts.max())]),  # with room for the labels
        shapes=[
            chart.guide("x", float(at), name, theme.ink, **sides.get(name, {}))
            for name, at in marks.items()
        ],
        margin=chart.margins(54, 16),
        bargap=0.06,
    )
    losing = int((daily["pnl"] < 0).sum())
    caption = (
        f"One day in 20 ends below {rounded(at_95['pnl'])} {reference}, which is "
        f"{rounded(at_95['var'])} under the mean. "
        f"{losing or 'None'} of {len(daily):,} days lost money."
    )
    return Chart(data, layout, caption, lambda: daily)


def _tail(report: Report) -> Sheet:
    tail, reference = report.tables["tail"], report.market.reference
    names = {"pnl": "P&L", "var": "VaR", "expected_shortfall": "Shortfall", "drawdown": "Drawdown"}
    columns = {"Confidence": cells(tail["confidence"], percent)}
    columns |= {name: cells(tail[key], rounded) for key, name in names.items()}
    columns["Days beyond"] = cells(tail["days_beyond"], plain)
    caption = (
        f"The worst drawdown in {run_length(report)} was {rounded(report.facts['worst_drawdown'])} "
        f"{reference}. VaR and expected shortfall count down from the mean day. They come "
        "from the days beyond, so they are rough where those are few."
        + (" 95% needs 20 days, and 99% needs 100." if len(tail) < 2 else "")
    )
    return Sheet(columns, caption, lambda: tail)


def _hits(report: Report) -> Sheet:
    table, tiers = report.tables["by_tier_and_size"], report.tables["by_tier"]
    ratios = table.assign(hit_ratio=table["hit_ratio"].where(table["requests"] > 0))
    grid = ratios.pivot(index="tier", columns="size", values="hit_ratio").loc[tiers["tier"]]
    columns = {"Tier": list(grid.index)}
    columns |= {f"{plain(float(size))} M": cells(grid[size], percent) for size in grid.columns}
    columns["All"] = cells(tiers["hit_ratio"], percent)
    caption = f"Clients deal on {percent(report.facts['hit_ratio'])} of their requests."
    return Sheet(columns, caption, lambda: table)


def _pairs(report: Report) -> Sheet:
    pairs, streams = report.tables["by_pair"], report.tables["by_pair_and_tier"]
    reference, tiers = report.market.reference, report.market.tiers
    fees = streams.pivot(index="pair", columns="tier", values="fees").reindex(pairs["pair"])
    columns = {"Pair": pairs["pair"].tolist()}
    columns |= metric_columns(pairs, "client_volume", "hedge_volume", "hit_ratio")
    columns |= {f"Spread: {t}": cells(fees[t], rounded) for t in tiers if len(tiers) <= _MOST_TIERS}
    columns |= metric_columns(pairs, "fees", *markout_if_any(pairs), "hedge_cost")
    best = pairs.iloc[int(pairs["fees"].argmax())]
    caption = (
        f"{best['pair']} earns the most spread, {rounded(best['fees'])} {reference} a day. "
        f"Volumes are in M {reference} a day, and money in {reference} a day."
    )
    by_tier = fees.add_prefix("fees_").reset_index(drop=True)
    return Sheet(columns, caption, lambda: pd.concat([pairs, by_tier], axis=1))


def _tiers(report: Report) -> Sheet:
    table, reference = report.tables["by_tier"], report.market.reference
    kept = table["fees"] - table["markout"]
    columns = {"Tier": table["tier"].tolist()}
    columns |= metric_columns(table, "client_volume", "hit_ratio", "fees", "markout")
    columns["Kept"] = cells(kept, rounded)
    columns["Kept per M"] = cells(kept / table["client_volume"], rounded)
    worst = table.iloc[int(table["markout"].abs().argmax())]
    caption = (
        f"{worst['tier']} pays {rounded(worst['fees'])} {reference} a day in spread, and the moves "
        f"after its requests take back {rounded(worst['markout'])}. What is kept is before hedging."
    )
    return Sheet(columns, caption, lambda: table)


def _currencies(report: Report) -> Sheet:
    table, reference = report.tables["by_currency"], report.market.reference
    columns = {
        "Currency": table["currency"].tolist(),
        "Mean position (M)": cells(table["inventory_mean"], lambda m: rounded(round(m, 2), 2)),
        "Its sd (M)": cells(table["inventory_sd"], rounded),
        "Fades in": cells(table["decay_seconds"], duration),
    }
    columns |= metric_columns(table, "fees", *markout_if_any(table), "hedge_cost", "impact")
    best = table.iloc[int(table["fees"].argmax())]
    shared = ", with each cross shared between its currencies" * bool(report.market.is_cross.any())
    caption = (
        f"{best['currency']} brings {percent(best['fees'] / (table['fees'].sum() or 1))} of the "
        f"spread{shared}. Money is in {reference} a day."
    )
    return Sheet(columns, caption, lambda: table)
