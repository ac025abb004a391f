"""What a desk made, and when and where it made it."""

import pandas as pd

from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import GAP, Board, Panel, Sheet, Tile, cells
from fxmm_core.figures.common.chart import Chart, Theme
from fxmm_core.figures.common.text import fixed, money, percent, rounded
from fxmm_core.figures.common.waterfall import waterfall_chart
from fxmm_core.review.desk.markouts import span_text
from fxmm_core.review.desk.pnl import NO_TIER
from fxmm_core.review.desk.study import DeskReview

# Each part's title, and the sign with which it counts towards the total.
_NEARLY_ALL = 0.98
_PARTS = {
    "spread": ("Spread", 1),
    "markout": ("Markout", -1),
    "hedge_cost": ("Hedge cost", -1),
    "inventory": ("Inventory", 1),
}


def made_board(review: DeskReview, theme: Theme) -> Board:
    """Show the P&L and its splits. Each part is signed as it counts, so a cost is negative."""
    tables, reference = review.tables, review.records.reference
    days, hours = tables["pnl_by_day"], tables["pnl_by_hour"]
    dates = pd.DatetimeIndex(days["day"])
    day_names = [f"{day.day} {day:%b}{f' {day:%y}' * (len(dates) > 200)}" for day in dates]
    hour_names = [f"{hour:02}:00" for hour in hours["hour"]]
    by_day = _split_chart(days, day_names, "", _days_caption(days, day_names), reference, theme)
    zone = f"Hour ({review.records.timezone})"
    by_hour = _split_chart(hours, hour_names, zone, _hours_caption(hours), reference, theme)
    pairs = (
        "Each pair's own trades are marked to market, so a position taken in one pair and closed "
        "in another shows in both."
    )
    fills = review.records.fills
    priced = fills["size"] * fills["has_mid"]  # whose spread is measured
    by_pair = _pairs(tables["pnl_by_pair"], _summed(priced, fills["pair"]), pairs)
    by_tier = _tiers(tables["pnl_by_tier"], _summed(priced, fills["tier"]))
    panels = {
        "pnl": Panel("Where the P&L came from", _parts_chart(review, theme)),
        "pnl_by_day": Panel("By day", by_day),
        "pnl_by_pair": Panel(f"By pair ({reference})", by_pair),
        "pnl_by_tier": Panel(f"By tier ({reference})", by_tier),
        "pnl_by_hour": Panel("By hour", by_hour),
    }
    return Board(_tiles(review, priced.sum()), panels)


def _summed(volumes: pd.Series, groups: pd.Series) -> pd.Series:
    return volumes.groupby(groups, observed=True).sum().rename(index=str)


def _tiles(review: DeskReview, priced_volume: float) -> list[Tile]:
    facts, reference = review.facts, review.records.reference
    pnl, volume, seconds = facts["pnl"], facts["client_volume"], facts["markout_seconds"]
    days = int((review.tables["pnl_by_day"]["volume"] > 0).sum())

    def part(name: str, detail: str) -> Tile:
        title, sign = _PARTS[name]
        if pnl[name] is None:
            return Tile(title, GAP, "", "Not measured")
        measured = volume * facts["markout_coverage"] if name == "markout" else priced_volume
        each = fixed(abs(pnl[name]) / (measured or volume), 1)
        return Tile(title, money(sign * pnl[name]), reference, detail.format(each))

    is_split = None not in pnl.values() and priced_volume > _NEARLY_ALL * volume
    hedged = f"On {rounded(facts['hedge_volume'])} M of hedges"
    internalization = Tile("Internalization", GAP, "", "No hedges were given")
    if facts["internalization"] is not None:
        dealt = f"Clients dealt {rounded(volume)} M"
        internalization = Tile("Internalization", percent(facts["internalization"], 1), "", dealt)
    return [
        Tile("P&L", money(pnl["total"]), reference, f"In {days:,} trading day{'s' * (days != 1)}"),
        part("spread", "{} per M dealt"),
        part("markout", f"{{}} per M, after {span_text(seconds or 0)}"),
        part("hedge_cost", hedged if review.records.has_hedges else "No hedges were given"),
        part(
            "inventory", "Price moves on positions" if is_split else "With all that is not measured"
        ),
        internalization,
    ]


def _parts_chart(review: DeskReview, theme: Theme) -> Chart:
    pnl, reference = review.facts["pnl"], review.records.reference
    parts = {
        title: sign * pnl[key] for key, (title, sign) in _PARTS.items() if pnl[key] is not None
    }
    caption = "These files cannot tell spread from price moves, so all counts as inventory."
    if pnl["spread"] is not None:
        caption = f"Clients paid {money(pnl['spread'], signed=False)} {reference} in spread."
        if pnl["markout"] is not None and pnl["spread"] > 0:
            kept = (pnl["spread"] - pnl["markout"] - pnl["hedge_cost"]) / pnl["spread"]
            caption += (
                f" You kept {percent(kept)} of it after markout and hedging."
                if kept >= 0
                else " Markout and hedging took all of it, and more."
            )
        caption += " Inventory is what prices did to your positions, and is mostly luck."
    amounts = [*parts.values(), pnl["total"]]
    return waterfall_chart([*parts, "Total"], amounts, reference, caption, theme)


def _split_chart(
    table: pd.DataFrame, names: list[str], along: str, caption: str, reference: str, theme: Theme
) -> Chart:
    blue, red, _, amber, *_ = theme.series.split()
    colours = dict(zip(_PARTS, (blue, red, amber, chart.faded(theme.muted, 0.4)), strict=True))
    rows = list(range(len(table)))

    def hover(title: str) -> dict[str, object]:
        template = f"%{{customdata}}: {title} %{{y:,.0f}} {reference}<extra></extra>"
        return {"name": title, "customdata": names, "hovertemplate": template}

    data = [
        chart.bars(rows, chart.points(sign * table[key]), colours[key], **hover(title))
        for key, (title, sign) in _PARTS.items()
        if table[key].notna().any()
    ]
    marker = {"color": theme.ink, "size": 7 if len(rows) < 60 else 3, "symbol": "diamond"}
    data.append(chart.dots(rows, table["total"], marker, **hover("Total")))
    every = -(-len(rows) // 8)
    x_axis = chart.free_axis(
        along, tickvals=rows[::every], ticktext=names[::every], showgrid=False, zeroline=False
    )
    y_axis = chart.free_axis(f"P&L ({reference})", tickformat="~s")
    layout = chart.layout(theme, x_axis, y_axis, barmode="relative", bargap=0.25)
    return Chart(data, layout, caption, lambda: table)


def _days_caption(days: pd.DataFrame, names: list[str]) -> str:
    totals = days["total"].to_numpy()
    if len(days) == 1:
        return f"The files cover one day, {names[0]}."
    return (
        f"You made money on {(totals > 0).sum()} of {len(days)} days. The best was "
        f"{names[totals.argmax()]}, at {money(totals.max())}, and the worst was "
        f"{names[totals.argmin()]}, at {money(totals.min())}."
    )


def _hours_caption(hours: pd.DataFrame) -> str:
    busiest = hours.iloc[hours["volume"].to_numpy().argmax()]
    share = busiest["volume"] / hours["volume"].sum()
    caption = f"The hour from {busiest['hour']:02.0f}:00 has {percent(share)} of your volume."
    quiet = hours.loc[hours["volume"] == 0, "total"].sum()
    return caption + f" Hours with no client trades made {money(quiet)}." * bool(round(quiet))


def _pairs(table: pd.DataFrame, priced: pd.Series, caption: str) -> Sheet:
    whole = _with_total(table, "pair")
    unmeasured = whole["pair"].map(priced) == 0
    for key in ("spread", "markout", "hedge_cost"):
        whole[key] = whole[key].mask(unmeasured & (whole[key] == 0))
    columns = {"Pair": list(whole["pair"]), "Volume (M)": cells(whole["volume"], _volume)}
    columns |= {title: cells(sign * whole[key], money) for key, (title, sign) in _PARTS.items()}
    columns["Total"] = cells(whole["total"], money)
    return Sheet(columns, caption, lambda: table, strong_rows=[len(table)])


def _tiers(table: pd.DataFrame, priced: pd.Series) -> Sheet:
    whole = _with_total(table, "tier")
    own = whole["tier"] != NO_TIER
    is_tier = own & (whole.index < len(table))
    measured = pd.Series([*table["tier"].map(priced), priced.sum()])
    kept = (whole["spread"] - whole["markout"]) / measured.where(measured > 0)
    columns = {
        "Tier": list(whole["tier"]),
        "Volume (M)": cells(whole["volume"].where(own), _volume),
        "Spread": cells(whole["spread"].where(own), money),
        "Markout": cells(-whole["markout"].where(own), money),
        "Kept per M": cells(kept.where(own), lambda value: fixed(value, 1, signed=True)),
        "Total": cells(whole["total"].where(whole["spread"].notna() | ~is_tier), money),
    }
    caption = "You keep a tier's spread less its markout. Hedges and inventory belong to the book."
    return Sheet(columns, caption, lambda: table, strong_rows=[len(table)])


def _with_total(table: pd.DataFrame, name: str) -> pd.DataFrame:
    total = table.drop(columns=name).sum(min_count=1).to_frame().T.assign(**{name: "Desk"})
    return pd.concat([table, total], ignore_index=True)


def _volume(millions: float) -> str:
    return fixed(millions, 0 if millions >= 100 else 1)
