"""A dual range accrual's four prices, and its Greeks by both methods."""

from dataclasses import replace
from typing import TYPE_CHECKING

from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import Board, Panel, Sheet, cells
from fxmm_core.figures.common.chart import Chart, Theme
from fxmm_core.figures.common.text import fixed, percent, plain, rounded
from fxmm_core.figures.options.triangle import smiles
from fxmm_core.options.triangle.fit import TriangleFit

if TYPE_CHECKING:  # it imports numba
    from fxmm_core.options.triangle.accrual import AccrualPrice

_MODELS = {
    "constant": "Constant",
    "reghai": "Local (Reghaï)",
    "up": "Local, pushed up",
    "down": "Local, pushed down",
}
_METHODS = {"differences": "Finite differences", "chebyshev": "Chebyshev"}
_GREEKS = {"delta": "Delta", "gamma": "Gamma", "cross_gamma": "Cross-gamma"}


def accrual_board(fit: TriangleFit, priced: "AccrualPrice", major: int, theme: Theme) -> Board:
    """Show the prices, and the Greeks against the spot of one major."""
    name, prices = fit.triangle.pairs[major].name, prices_sheet(fit, priced)
    # The warnings go in the caption: arriving late at the top, they would shift the whole page.
    prices = replace(prices, caption=" ".join([prices.caption, *priced.warnings]))
    panels = {
        "accrual": Panel("Dual range accrual", prices),
        "model-risk": Panel("Its model risk", _prices_chart(fit, priced, theme)),
    }
    for greek, label in _GREEKS.items():
        drawn = _greek_chart(fit, priced, major, greek, theme)
        panels[greek.replace("_", "-")] = Panel(f"{label} along {name}", drawn)
    return Board(panels=panels)


def prices_sheet(fit: TriangleFit, priced: "AccrualPrice") -> Sheet:
    rows, terms = priced.tables["prices"], priced.terms
    ranges = " and ".join(
        f"{pair} is in [{plain(low)}, {plain(high)}]"
        for pair, (low, high) in terms["ranges"].items()
    )
    caption = (
        f"{smiles.caveat(fit)}It pays {plain(terms['coupon'])}% in {terms['currency']} if "
        f"{ranges}, at each fixing: {terms['fixings']} in all, every {terms['months']}M. "
        "Prices are in percent of the notional, ± one standard error."
    )

    def with_error(value: str, error: str, signed: bool) -> list[str]:
        return [
            f"{fixed(a, 3, signed=signed)} ± {b:.3f}" if b or not signed else ""
            for a, b in zip(rows[value], rows[error], strict=True)
        ]

    columns = {
        "Correlation": [_MODELS[model] for model in rows["model"]],
        "Price (%)": with_error("price", "standard_error", False),
        "Over Reghaï": with_error("over_reghai", "over_reghai_error", True),
        "Cross miss (bps)": cells(rows["max_cross_error_bps"], lambda v: fixed(v, 1)),
        "Paths capped": cells(rows["capped_share"], lambda v: percent(v, 2)),
    }
    return Sheet(columns, caption, lambda: rows, strong_rows=[list(_MODELS).index("reghai")])


def greeks_sheet(priced: "AccrualPrice") -> Sheet:
    rows = priced.tables["greeks"]
    columns = {"Pair": rows["pair"].tolist(), "Method": [_METHODS[m] for m in rows["method"]]}
    for greek, label in _GREEKS.items():
        values = zip(rows[greek], rows[f"{greek}_error"], strict=True)
        columns[label] = [f"{fixed(value, 4)} ± {error:.4f}" for value, error in values]
    caption = "In percent of the notional, for moves of 1% in spot, ± one standard error."
    return Sheet(columns, caption, lambda: rows, text_columns=2)


def _prices_chart(fit: TriangleFit, priced: "AccrualPrice", theme: Theme) -> Chart:
    rows, colour = priced.tables["prices"], smiles.pair_colour(fit.triangle, 2, theme)
    prices, margins = rows["price"], smiles.STANDARD_ERRORS * rows["standard_error"].to_numpy()
    dots = chart.dots(
        prices.to_numpy(),
        rows.index.to_numpy(),
        {"size": 9, "color": colour},
        error_x=chart.error_bars(margins, colour),
        hovertemplate="%{x:.3f}%<extra></extra>",
    )
    local = prices[rows["model"] != "constant"]
    caption = (
        f"{smiles.caveat(fit)}Three local correlations, each calibrated to the same quotes, price "
        f"it from {local.min():.3f}% to {local.max():.3f}%. Bars are ±{smiles.STANDARD_ERRORS} "
        "standard errors."
    )
    x, y = chart.free_axis("Price (% of notional)"), chart.categories([*_MODELS.values()])
    layout = chart.layout(theme, x, y, margin=chart.margins(124, 14), showlegend=False)
    return Chart([dots], layout, caption, lambda: rows)


def _greek_chart(
    fit: TriangleFit, priced: "AccrualPrice", major: int, greek: str, theme: Theme
) -> Chart:
    pair, table = fit.triangle.pairs[major], priced.tables["profiles"]
    rows = table[table["pair"] == pair.name]
    rough, smooth = (rows[rows["method"] == method] for method in _METHODS)
    noisy = smiles.curve(rough, "spot", greek, theme.muted, "Differences", mode="lines+markers")
    noisy["line"]["width"], noisy["marker"] = 1, {"size": 4}
    colour = smiles.pair_colour(fit.triangle, major, theme)
    bump = plain(priced.terms["bump"])
    now, other = (each[each["move"] == 0].iloc[0] for each in (smooth, rough))
    caption = (
        f"{smiles.caveat(fit)}At spot it is {rounded(now[greek])} ± "
        f"{rounded(now[f'{greek}_error'], 2)}. Finite differences of {bump}% "
        f"give {rounded(other[greek])} ± {rounded(other[f'{greek}_error'], 2)}."
    )
    x = chart.free_axis(f"Spot ({pair.quote} per {pair.base})")
    y = chart.free_axis("% of notional per " + ("1%" if greek == "delta" else "1% × 1%"))
    spot = chart.guide("x", float(now["spot"]), "", theme.muted)
    data = [noisy, smiles.curve(smooth, "spot", greek, colour, _METHODS["chebyshev"])]
    return Chart(data, smiles.frame(theme, x, y, shapes=[spot]), caption, lambda: rows)
