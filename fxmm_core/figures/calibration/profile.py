"""A measured profile of flow or volatility over the hours of the day."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fxmm_core.calibration.result import PROFILE_OF, Calibration
from fxmm_core.conventions.intervals import Z95
from fxmm_core.conventions.quoting import market_pair
from fxmm_core.conventions.units import SECONDS_PER_DAY, Floats
from fxmm_core.dealer.market.close import clock_text
from fxmm_core.dealer.market.day import DEFAULT
from fxmm_core.dealer.market.market import Market
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import Board, Panel, Sheet
from fxmm_core.figures.common.chart import Chart, Style, Theme, Trace
from fxmm_core.figures.common.text import short
from fxmm_core.support.errors import listed

_BLOCKS = "▁▂▃▄▅▆▇█"
_MOST_LINES = 6


def profile_board(calibration: Calibration, theme: Theme, market: Market | None) -> Board:
    """Draw the profile, beside any that the market has now."""
    if (table := calibration.tables.get("profile")) is None:
        return Board()
    key, rows = PROFILE_OF[calibration.kind], _rows_by_name(table)
    common, zone = rows.pop(DEFAULT), _zone(table)
    dots = chart.dots(
        common["hour"] + 0.5,
        common["measured"],
        {"color": theme.muted, "size": 5},
        name="Measured",
        error_y=chart.error_bars(Z95 * common["measured_error"], chart.faded(theme.muted, 0.6)),
        hovertemplate="Measured %{y:.2f}×<extra></extra>",
    )
    data = [dots, _steps("All" if rows else "Profile", common["proposed"], theme.ink, 2.2)]
    for name, colour in _colours(calibration, [*rows][:_MOST_LINES], theme).items():
        data.append(_steps(name, rows[name]["proposed"], colour, 1.5))
    if market and market.day and market.day.timezone == zone and getattr(market.day, key):
        now = market.day.multiples(key, [DEFAULT])[:, 0]
        data.append(_steps("Market now", now, theme.muted, 1.2, "dot"))
    ticks = [*range(0, 25, 3)]
    hours = {"range": [0, 24], "tickvals": ticks, "ticktext": [f"{hour:02}:00" for hour in ticks]}
    x_axis = chart.free_axis(f"Time of day ({zone})", **hours)
    y_axis = chart.free_axis("Times the day's average", rangemode="tozero")
    content = Chart(data, chart.layout(theme, x_axis, y_axis), _caption(calibration), lambda: table)
    return Board([], {"profile": Panel(f"{key.capitalize()} by the hour", content)})


def profile_text_board(calibration: Calibration) -> Board:
    """Draw the profile in characters, for a terminal."""
    if (table := calibration.tables.get("profile")) is None:
        return Board()
    rows = _rows_by_name(table) if np.ptp(table["proposed"]) else {}
    ruler = "".join(f"{hour:02}:00".ljust(12) for hour in range(0, 24, 6))
    columns = {
        "For": ["All" if name == DEFAULT else name for name in rows],
        ruler: [_blocks(own["proposed"].to_numpy()) for own in rows.values()],
        "Range": [shape_in_words(own["proposed"].tolist()) for own in rows.values()],
    }
    title = f"{PROFILE_OF[calibration.kind].capitalize()} by the hour ({_zone(table)})"
    return Board(
        [], {"profile": Panel(title, Sheet(columns, _caption(calibration), lambda: table, 3))}
    )


def shape_in_words(profile: Sequence[float]) -> str:
    """Describe a profile's quietest and busiest slots, as in "0.2× at 04:00 to 2.7× at 15:00"."""
    values = np.array(profile)
    if not np.ptp(values):
        return "Flat"
    low, high = (
        f"{values[at]:.2g}× at {clock_text(int(at * SECONDS_PER_DAY) // len(values))}"
        for at in (values.argmin(), values.argmax())
    )
    shut = 24 * np.mean(values == 0)
    return f"Shut for {shut:.3g} h, up to {high}" if shut else f"{low} to {high}"


def _rows_by_name(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return {str(name): rows for name, rows in table.groupby("name", sort=False)}


def _zone(table: pd.DataFrame) -> str:
    return table["timezone"].iloc[0] or "as written"


def _caption(calibration: Calibration) -> str:
    table, key = calibration.tables["profile"], PROFILE_OF[calibration.kind]
    count = short(calibration.facts["open_days"]) if key == "flow" else f"{table['days'].iloc[0]:,}"
    rows, days = _rows_by_name(table), f"Over {count} day{'s' * (count != '1')}"
    if not np.ptp(table["proposed"]):
        return f"{days}, the {key} does not clearly change with the hour, so there is no profile."
    common = rows.pop(DEFAULT)
    peak = common.iloc[int(common["proposed"].argmax())]
    caption = (
        f"{days}, the {key} peaks from {peak['hour']:02}:00, at {peak['proposed']:.2g} times its"
    )
    caption += " average. Thin hours are drawn towards flat."
    if not np.ptp(common["proposed"]):
        caption = f"{days}, the {key} as a whole is flat."
    if rows:
        caption += f" {listed(rows, 6)} {'differ' if len(rows) > 1 else 'differs'} from the whole."
    if common["measured"].isna().any():
        caption += " Hours with no rates share the moves across them."
    if key == "volatility" and calibration.tables["series"]["frequency"].eq("hourly").any():
        caption += " If each bar is stamped with its start, this is an hour early."
    return caption


def _colours(calibration: Calibration, names: list[str], theme: Theme) -> dict[str, str]:
    if calibration.kind == "flow":
        return Style.for_pairs(names, theme).distinct(names)
    reference = calibration.facts["reference"]
    pairs = [market_pair(code, reference).name for code in names]
    return Style.for_pairs(pairs, theme).of_currencies(names, reference)


def _steps(
    name: str, values: Floats | pd.Series, colour: str, width: float, dash: str = "solid"
) -> Trace:
    edges = np.linspace(0, 24, len(values) + 1).repeat(2)[1:-1]
    hover = f"{name} %{{y:.2f}}×<extra></extra>"
    return chart.line(
        edges, np.repeat(values, 2), colour, width, dash, name=name, hovertemplate=hover
    )


def _blocks(values: Floats) -> str:
    heights = np.ceil(len(_BLOCKS) * values / values.max()).astype(int)
    return "".join(2 * f" {_BLOCKS}"[height] for height in heights)
