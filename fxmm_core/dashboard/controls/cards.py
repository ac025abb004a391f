"""The day's figures, and the frames around the charts."""

from dash import dcc, html
from dash.development.base_component import Component

from fxmm_core.dashboard.controls import widgets
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.write import exact_text
from fxmm_core.figures.policy.day import Span

_TILES = ("expected_pnl", "risk", "client_volume", "internalization")


def tiles() -> Component:
    def tile(name: str, label: str) -> Component:
        number = [html.Span("…", className="value"), html.Span(className="unit")]
        parts = [html.Div(label, className="label"), html.Div(number), html.Div(className="detail")]
        return html.Div(parts, className="tile", **widgets.data(tile=name))

    labels = Span().labels
    return html.Div([tile(name, labels[name]) for name in _TILES], className="tiles")


def card(
    name: str, title: str, tools: Component, *message_keys: str, form: Component | None = None
) -> Component:
    unzoom = widgets.button("Reset zoom", "unzoom", "Or double-click the chart", name=name)
    download = widgets.button("CSV", "download", "Download this data", name=name)
    enlarge = widgets.button("Enlarge", "enlarge", "Fill the page, or go back")
    corner = html.Div([unzoom, enlarge, download], className="tools")
    return html.Section(
        [
            html.Header([html.H2(title), tools]),
            form,
            html.P(className="caption"),
            html.Div(
                [
                    html.Div(className="plot", id=f"chart-{name}"),
                    html.Div(className="sheet", tabIndex="0"),
                    corner,
                    widgets.message(name, *message_keys),
                ],
                className="canvas",
            ),
        ],
        className="chart-card",
        **widgets.data(chart=name),
    )


def skew_tools(market: Market) -> list[Component]:
    pairs = dcc.Dropdown(
        list(market.pairs),
        [],
        id="pairs",
        multi=True,
        placeholder="Pairs",
        clearable=False,
        maxHeight=320,
    )
    return [
        widgets.choice("currency", "Position", _same(market.currencies)),
        html.Div(
            [html.Label("Pairs", htmlFor="pairs"), pairs],
            className="pairs",
        ),
        widgets.choice("tier", "Tier", _same(market.tiers)),
        widgets.choice("size", "Size", {exact_text(size): f"{size:g} M" for size in market.sizes}),
    ]


def region_tools(market: Market) -> list[Component]:
    if len(market.currencies) == 1:
        return []
    no_cross = widgets.switch(
        "overlay_no_cross", "No cross", "off", "Overlay the region without this cross"
    )
    return [
        widgets.choice("x", "x", _same(market.currencies), differs_from="y"),
        widgets.choice("y", "y", _same(market.currencies), differs_from="x"),
        widgets.text_box(
            "overlay", "Other ρ", "0, 0.9", "Overlay the region at other correlations"
        ),
        *([no_cross] if market.is_cross.any() else []),
    ]


def _same(names: tuple[str, ...]) -> dict[str, str]:
    return {name: name for name in names}
