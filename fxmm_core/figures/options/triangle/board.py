"""A triangle as it is shown: the verdict, then charts for a page or tables for a terminal."""

from collections.abc import Callable

import pandas as pd

from fxmm_core.figures.common.board import Board, Panel, Sheet, Tile, cells
from fxmm_core.figures.common.chart import Theme
from fxmm_core.figures.common.text import fixed, percent
from fxmm_core.figures.options.triangle import correlation, smiles
from fxmm_core.options.triangle.days import TriangleDays
from fxmm_core.options.triangle.fit import (
    LEAST_REPAIR_BPS,
    MOST_CAPPED,
    MOST_REPAIR_BPS,
    TARGET_BPS,
    TriangleFit,
)
from fxmm_core.options.triangle.market import Triangle

_LOCAL, _CONSTANT = "Cross miss, local ρ", "Cross miss, constant ρ"


def implied_board(triangle: Triangle, tenor: str, theme: Theme) -> Board:
    """Show the implied correlation, which needs no calibration."""
    value, detail = triangle.implied_correlation[tenor], f"{correlation.majors(triangle)} as quoted"
    if tenor in triangle.breaches:
        detail = "Impossible: beyond ±1"
    return Board(
        [Tile(f"Implied correlation, {tenor}", fixed(value, 3), "", detail)],
        {"implied": Panel("Implied correlation", correlation.implied_chart(triangle, theme))},
    )


def note(name: str, title: str, text: str) -> Board:
    """Return a card that holds only a sentence."""
    return Board(panels={name: Panel(title, Sheet({}, text, pd.DataFrame))})


def waiting_board(triangle: Triangle) -> Board:
    """Hold the place of `fit_board`'s first row, so that the page does not shift when it comes."""
    text = "It appears once the calibration has run."
    tiles = Board([Tile(label, "…") for label in ("Model", _LOCAL, _CONSTANT)])
    smile = note("cross-smile", f"{triangle.pairs[2].name} smile", text)
    return tiles | smile | note("cross-errors", "Miss by tenor", text)


def fit_board(fit: TriangleFit, tenor: str, theme: Theme) -> Board:
    atm, names = fit.triangle.atm, [pair.name for pair in fit.triangle.pairs]
    years = float(atm["years"][atm["tenor"] == tenor].iloc[0])
    panels = {
        "cross-smile": Panel(f"{names[2]} smile", smiles.smile_chart(fit, 2, years, theme)),
        "cross-errors": Panel("Miss by tenor", smiles.errors_chart(fit, theme)),
        "local-correlation": Panel("Local correlation", correlation.surface_chart(fit, theme)),
        "slices": Panel("Local correlation by tenor", correlation.slices_chart(fit, theme)),
    }
    for n, name in enumerate(names[:2]):
        local = smiles.local_vol_chart(fit, n, theme)
        repriced = smiles.smile_chart(fit, n, years, theme)
        panels[f"local-vol-{n + 1}"] = Panel(f"{name} local vol", local)
        panels[f"repricing-{n + 1}"] = Panel(f"{name} smile, repriced", repriced)
    return Board(_verdict(fit), panels) | _faults(fit)


def days_board(days: TriangleDays, theme: Theme) -> Board:
    panels = {
        "day-errors": Panel("Miss by date", correlation.day_errors_chart(days, theme)),
        "day-ranges": Panel("Correlation by date", correlation.day_ranges_chart(days, theme)),
        "day-slices": Panel("Slices of every date", correlation.day_slices_chart(days, theme)),
    }
    return Board(panels=panels)


def fit_tables(fit: TriangleFit) -> Board:
    triangle, errors = fit.triangle, smiles.errors_by_tenor(fit, 2)
    atm, cross = triangle.atm, triangle.pairs[2].name
    implied = {"Tenor": atm["tenor"].tolist()}
    implied |= {f"{p.name} (%)": cells(atm[p.name], _places(2)) for p in triangle.pairs}
    implied["Correlation"] = cells(atm["correlation"], _places(4))
    misses = {
        "Tenor": errors["tenor"].tolist(),
        "Local": cells(errors["error_bps"], _places(1)),
        "Standard error": cells(errors["standard_error_bps"], _places(1)),
        "Constant": cells(errors["constant_error_bps"], _places(1)),
    }
    about = (
        f"{smiles.caveat(fit)}The largest miss from the 10-delta put to the 10-delta call, in bps "
        f"of vol. The majors are missed by up to {fit.facts['max_major_error_bps']:.1f}."
    )
    implied_sheet = Sheet(implied, correlation.implied_caption(triangle), lambda: atm)
    panels = {
        "implied": Panel(f"Implied correlation, {triangle.date}", implied_sheet),
        "errors": Panel(f"{cross} smile", Sheet(misses, about, lambda: errors)),
    }
    return Board(_verdict(fit), panels) | _faults(fit)


def days_tables(days: TriangleDays) -> Board:
    rows = days.tables["days"]
    columns = {
        "Date": rows["date"].tolist(),
        "Admissible": ["yes" if each else "NO" for each in rows["admissible"]],
        "Local miss": cells(rows["max_cross_error_bps"], _places(1)),
        "Constant miss": cells(rows["max_constant_error_bps"], _places(1)),
        "Lowest ρ": cells(rows["lowest_correlation"], _places(2)),
        "Highest ρ": cells(rows["highest_correlation"], _places(2)),
        "Paths capped": cells(rows["capped_share"], lambda v: percent(v, 2)),
    }
    caption = (
        "Misses are of the cross, in bps of vol. ρ is the local correlation of "
        f"{correlation.majors(days.fits[0].triangle)} as quoted."
    )
    return Board(panels={"days": Panel("By date", Sheet(columns, caption, lambda: rows, 2))})


def _verdict(fit: TriangleFit) -> list[Tile]:
    facts, miss = fit.facts, fit.max_cross_error_bps
    peak, model = fit.capping.peak, f"Model on {fit.triangle.date}"
    capped = f"ρ capped on {_share(peak)} of paths" if peak else "ρ is never capped"
    if fit.admissible:
        verdict = Tile(model, "Admissible", "", capped)
        target = (
            f"{'Within' if miss <= TARGET_BPS else 'Over'} the target of {TARGET_BPS}, 1M to 1Y"
        )
    else:
        verdict = Tile(model, "Not admissible", "", "Do not rely on its prices")
        target = "No fit, as it is not admissible"
    constant = fixed(facts["max_constant_error_bps"], 1)
    return [
        verdict,
        Tile(_LOCAL, fixed(miss, 1), "bps", target),
        Tile(_CONSTANT, constant, "bps", "Of vol, 10Δ put to 10Δ call"),
    ]


def _faults(fit: TriangleFit) -> Board:
    panels = {"admissibility": Panel("Admissibility", _capping(fit))}
    return Board(panels=panels | {"repairs": Panel("Repairs to the quotes", _repairs(fit))})


def _capping(fit: TriangleFit) -> Sheet:
    rows, cross = fit.tables["capping"], fit.triangle.pairs[2].name
    verdict = "Admissible" if fit.admissible else f"Not admissible: {'; '.join(fit.faults)}"
    capped = "ρ never had to be capped at ±1."
    if fit.capping.ever:
        capped = (
            f"ρ was capped at ±1 on {_share(fit.capping.ever)} of paths at some time, and on "
            f"{_share(fit.capping.peak)} at once."
        )
    caption = (
        f"{verdict}. {capped} To be admissible, at most {percent(MOST_CAPPED)} of paths are capped "
        "at once, the ATM vols keep the triangle inequality, and the cross's quotes need no "
        f"repair over {MOST_REPAIR_BPS} bps."
    )
    columns = {
        "Period to": rows["tenor"].tolist(),
        f"{cross} from": cells(rows["low_strike"], "{:#.5g}".format),
        "to": cells(rows["high_strike"], "{:#.5g}".format),
        "Paths capped at once": cells(rows["share"], _share),
    }
    return Sheet(columns, caption, lambda: rows)


def _repairs(fit: TriangleFit) -> Sheet:
    rows = fit.tables["repairs"]
    caption = f"A smooth surface free of arbitrage meets every quote within {LEAST_REPAIR_BPS} bps."
    if len(rows):
        caption = (
            "To be smooth and free of arbitrage, these smiles moved by up to "
            f"{rows['repair_bps'].abs().max():.0f} bps of vol. Each row is a smile's largest move."
        )
    columns = {
        "Pair": rows["pair"].tolist(),
        "Tenor": rows["tenor"].tolist(),
        "Strike": cells(rows["strike"], "{:#.5g}".format),
        "Quoted (%)": cells(rows["market_vol"], _places(2)),
        "Moved (bps)": cells(rows["repair_bps"], lambda v: fixed(v, 1, signed=True)),
    }
    return Sheet(columns, caption, lambda: rows, text_columns=2)


def _share(share: float) -> str:
    return percent(share, 2) if share >= 1e-4 else "under 0.01%"


def _places(decimals: int) -> Callable[[float], str]:
    return lambda value: fixed(value, decimals)
