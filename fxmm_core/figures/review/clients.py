"""Who costs a desk money: markout curves, and the table of clients."""

from dataclasses import replace
from itertools import cycle

import numpy as np
import pandas as pd

from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import GAP, Board, Panel, Sheet, cells
from fxmm_core.figures.common.chart import Chart, Theme, Trace
from fxmm_core.figures.common.text import fixed, literal, money, rounded
from fxmm_core.review.desk.clients import FALSE_FLAG_CHANCE
from fxmm_core.review.desk.markouts import span_text
from fxmm_core.review.desk.study import DeskReview
from fxmm_core.support.errors import listed

_MOST_TIERS = 6
_LONGEST_NAME = 14  # characters in a legend


def clients_board(
    review: DeskReview, theme: Theme, advice: Board, shown: int, most_rows: int | None
) -> Board:
    """Show the curves of the tiers and of the client in row `shown`, `advice`, and all clients."""
    panels: dict[str, Panel] = {}
    clients = review.tables.get("clients")
    if "markout_curves" in review.tables:
        tiers = review.tables["markout_curves"]["tier"].unique()
        colours = dict(zip(tiers, cycle(theme.overlays.split()), strict=False))
        panels["tier_markouts"] = Panel("Markout by tier", _tier_chart(review, colours, theme))
        if clients is not None:
            curve = _client_chart(review, clients.iloc[shown], colours, theme)
            panels["client_markouts"] = Panel("One client's markout", curve)
    panels |= advice.panels
    if clients is not None:
        panels["clients"] = Panel("Clients", _table(review, clients, most_rows))
    return Board(panels=panels)


def _tier_chart(review: DeskReview, colours: dict[str, str], theme: Theme) -> Chart:
    curves, seconds = review.tables["markout_curves"], review.facts["markout_seconds"]
    at_horizon = curves[curves["seconds"] == seconds].nlargest(_MOST_TIERS, "volume")
    data = [
        trace
        for tier in at_horizon["tier"]
        for trace in _curve(curves[curves["tier"] == tier], tier, colours[tier])
    ]
    worst = at_horizon.iloc[at_horizon["markout"].to_numpy().argmax()]
    favoured = f"most in favour of {worst['tier']}" if len(at_horizon) > 1 else "in clients' favour"
    caption = (
        f"After {span_text(seconds)}, the mid has moved {favoured}: "
        f"{_interval(worst['markout'], worst['margin'])} bps. Shading shows 95% intervals."
    )
    if not (at_horizon["markout"] > at_horizon["margin"]).any():
        caption = (
            f"After {span_text(seconds)}, no tier's markout is clearly above zero. The bands are "
            "95% intervals."
        )
    return Chart(data, _layout(curves, theme), caption, lambda: curves)


def _client_chart(
    review: DeskReview, client: pd.Series, colours: dict[str, str], theme: Theme
) -> Chart:
    curves, tiers = review.tables["sample_client_curves"], review.tables["markout_curves"]
    name, tier = client["client"], tiers[tiers["tier"] == client["tier"]]
    own = curves[curves["client"] == name]
    if pd.isna(client["markout"]):
        return Chart([], {}, f"The mids show no markout for any fill of {name}.", lambda: own)
    colour = colours.get(client["tier"], theme.muted)
    data = _curve(own, name, theme.series.split()[1 if client["toxic"] else 0])
    data.append(chart.line(tier["seconds"], tier["markout"], colour, 1.5, "dot", name="Its tier"))
    paid = [client["markup"]] * 2
    ends = [tiers["seconds"].min(), tiers["seconds"].max()]
    data.append(chart.line(ends, paid, theme.ink, 1.2, "dash", name="Markup paid"))
    caption = (
        f"{name} pays {_bps(client['markup'])} bps, and after "
        f"{span_text(review.facts['markout_seconds'])} the mid has moved "
        f"{_interval(client['markout'], client['markout_margin'])} bps its way. "
        + ("That is toxic." if client["toxic"] else "That does not show it to be toxic.")
    )
    return Chart(data, _layout(tiers, theme), caption, lambda: own)


def _curve(curve: pd.DataFrame, name: str, colour: str) -> list[Trace]:
    x, y, margin = (curve[column].to_numpy() for column in ("seconds", "markout", "margin"))
    band = chart.line(
        np.append(x, x[::-1]),
        np.append(y + margin, (y - margin)[::-1]),
        colour,
        0,
        fill="toself",
        fillcolor=chart.faded(colour, 0.13),
        legendgroup=name,
    )
    texts = [
        f"{span_text(at)}: {_interval(*point)}" for at, *point in zip(x, y, margin, strict=True)
    ]
    line = chart.line(
        x,
        y,
        colour,
        2,
        name=literal(name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"),
        mode="lines+markers",
        marker={"color": colour, "size": 5},
        legendgroup=name,
        customdata=texts,
        hovertemplate=f"{literal(name)} after %{{customdata}} bps<extra></extra>",
    )
    return [band, line]


def _layout(curves: pd.DataFrame, theme: Theme) -> dict[str, object]:
    ticks = sorted(set(curves["seconds"].tolist()))
    names = [f"{at:g}s" if at < 60 else f"{at / 60:.3g}m" for at in ticks]
    x_axis = chart.free_axis("Time after the fill", type="log", tickvals=ticks, ticktext=names)
    y_axis = chart.free_axis("Move in the client's favour (bps)")
    return chart.layout(theme, x_axis, y_axis, margin=chart.margins(54, 124))


def _table(review: DeskReview, clients: pd.DataFrame, most_rows: int | None) -> Sheet:
    reference, toxic = review.records.reference, list(clients.loc[clients["toxic"], "client"])
    rows = clients[clients["toxic"] | (np.arange(len(clients)) < (most_rows or len(clients)))]
    markouts = zip(rows["markout"], rows["markout_margin"], strict=True)
    columns = {
        "Client": list(rows["client"]),
        "Tier": list(rows["tier"]),
        "Flag": ["Toxic" if each else "" for each in rows["toxic"]],
        "Fills": cells(rows["fills"], lambda count: fixed(count, 0)),
        "Volume (M)": cells(rows["volume"], lambda volume: fixed(volume, 1)),
        "Markup (bps)": cells(rows["markup"], _bps),
        "Markout (bps)": [GAP if pd.isna(mean) else _interval(mean, m) for mean, m in markouts],
        "Likely markout": cells(rows["shrunk_markout"], _bps),
        f"Spread ({reference})": cells(rows["spread"], money),
        f"Markout ({reference})": cells(-rows["markout_cost"], money),
        f"Net ({reference})": cells(rows["net"], money),
    }
    caption = "With no markouts, no client can be judged."
    if review.facts["markout_seconds"] is not None:
        lead = "No client is clearly toxic."
        if toxic:
            net = rounded(clients.loc[clients["toxic"], "net"].sum(), signed=True)
            lead = (
                f"{len(toxic)} of {len(clients):,} clients {'is' if len(toxic) == 1 else 'are'} "
                f"toxic ({listed(toxic, 5)}), for a net {net} {reference}."
            )
        caption = (
            f"{lead} Markouts are after {span_text(review.facts['markout_seconds'])}, with 95% "
            "margins. The likely markout pulls a noisy one towards its tier's. The chance that "
            f"luck alone flags anyone is held to {FALSE_FLAG_CHANCE:.0%}."
        )
    strong = np.flatnonzero(rows["toxic"]).tolist()
    sheet = Sheet(columns, caption, lambda: clients, text_columns=3, strong_rows=strong, sorts=True)
    more = f" These are the {len(rows)} who net you least." * (len(rows) < len(clients))
    return replace(sheet, caption=caption + more)


def _bps(value: float) -> str:
    return fixed(value, 2)


def _interval(mean: float, margin: float) -> str:
    return f"{_bps(mean)} ± {_bps(margin)}"
