"""The controls that edit the market."""

import json

import dash_bootstrap_components as dbc
from dash import html
from dash.development.base_component import Component

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.dashboard.controls import widgets
from fxmm_core.dashboard.controls.glossary import meaning_of
from fxmm_core.dashboard.scenario import clock, sliders
from fxmm_core.dashboard.scenario.link import MarketSource
from fxmm_core.dashboard.scenario.scenario import THROUGH_MID
from fxmm_core.dashboard.scenario.sliders import SliderKind
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.assumed import in_words, kinds_in_words
from fxmm_core.dealer.market.close import Close, clock_text
from fxmm_core.dealer.market.limits import METHODS
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.parameters import RULE_FAMILIES
from fxmm_core.dealer.market.write import exact_text
from fxmm_core.dealer.solvers import MOST_EXACT_CURRENCIES
from fxmm_core.figures.studies.accuracy import METHOD_NAMES

_MOST_AT_ONCE = 15  # a longer list of pairs is shown one currency at a time

_EXAMPLES = {
    "The paper's market": {
        "five": "the paper's five currencies",
        "triangle": "USD, EUR and GBP",
        "eurusd": "one pair",
    },
    "A desk's day": {
        "regional-bank": "illustrative, in EUR",
        "eurusd-day": "a London day",
        "eurusd-payrolls": "a day with an event",
    },
    "Informed clients": {
        "triangle-toxic": "an informed tier",
        "eurusd-toxic": "an informed tier",
    },
    "Thin flow": {
        "five-thin": "a tenth of the flow",
        "triangle-thin": "a tenth of the flow",
        "eurusd-thin": "a tenth of the flow",
    },
    "One-sided or cautious": {
        "triangle-one-way": "clients sell EUR",
        "eurusd-one-way": "clients sell EUR",
        "lopsided": "synthetic, with drift",
        "eurusd-cautious": "high risk aversion",
    },
    "Many currencies": {
        "g10": "illustrative, ten currencies",
        "thirty": "synthetic, 435 pairs",
    },
}
_NAMES = {
    sliders.CORRELATION: "Correlation",
    sliders.VOLATILITY: "Volatility",
    sliders.PAIR_FLOW: "Flow",
    sliders.TIER_FLOW: "Flow",
    sliders.MARKOUT: "Markout",
    sliders.PAIR_IMBALANCE: "Imbalance",
    sliders.HELD: "Inventory",
}
_BY_PAIR = {
    kind.key: kind for kind in (sliders.CORRELATION, sliders.PAIR_FLOW, sliders.PAIR_IMBALANCE)
}


def sidebar(source: MarketSource, *, is_dashboard: bool) -> list[Component]:
    market, money = source.market, source.market.reference
    several = len(market.currencies) > 1

    def whole(
        kind: SliderKind, label: str, name: str, marks: dict[float, str] | None = None
    ) -> Component:
        return widgets.slider(source.sliders[kind.key], label, name, marks=marks)

    def group(title: str, hint: str, kind: SliderKind, *, is_open: bool = False) -> Component:
        return widgets.fold(title, hint, *_members(source, kind), is_open=is_open)

    crosses = widgets.switch(
        "crosses", "Quote and hedge crosses", "on", f"The pairs without {money}"
    )
    parts = [
        _market_chooser(market, has_notice=is_dashboard),
        None if is_dashboard else _time_of_day(market),
        whole(
            sliders.GAMMA,
            "Risk aversion γ (per M)",
            "Risk aversion: how much P&L you give up to carry less risk",
            {value: f"{value:g}" for value in (0.1, 1, 10, 100, 1000)},
        ),
        whole(
            sliders.FLOW,
            "Client flow (multiple)",
            "Client flow: a multiple of every request rate",
            {value: f"{value:g}×" for value in (0.01, 0.1, 1, 10)},
        ),
        whole(
            sliders.IMBALANCE,
            "Bid/ask imbalance",
            "Imbalance: at 1, clients only sell you the base currency of each pair",
            {-1: "clients buy", 0: "even", 1: "clients sell"},
        ),
        html.Div([crosses, widgets.message("crosses")]) if market.is_cross.any() else None,
        group(
            "Correlations",
            f"Of values in {money}. Blue is what the others allow.",
            sliders.CORRELATION,
            is_open=True,
        )
        if several
        else None,
        group("Volatilities", f"Against {money}, in bps per √day.", sliders.VOLATILITY),
        group("Flow by pair", "A multiple of the pair's requests.", sliders.PAIR_FLOW),
        group("Flow by tier", "A multiple of the tier's requests.", sliders.TIER_FLOW),
        group(
            "Markout by tier",
            "The bps by which the mid moves the client's way after a request.",
            sliders.MARKOUT,
        ),
        group(
            "Imbalance by pair",
            "Above 0, clients mostly sell you the base currency.",
            sliders.PAIR_IMBALANCE,
        ),
        widgets.fold(
            "Hedging costs",
            "Multiples of the market's own.",
            whole(sliders.PSI, "Spread ψ", "Hedging spread: paid on every amount hedged"),
            whole(sliders.ETA, "Speed η", "Cost of speed: paid for hedging fast"),
            whole(sliders.IMPACT, "Impact k", "Market impact: how far hedging moves the price"),
            whole(
                sliders.PHI,
                "Power φ",
                "Power of speed: below 1, hurrying costs less. Not a multiple",
            ),
        ),
        _desk_rules(market),
        _events(market) if market.horizon is None else None,
        _close(source) if market.horizon is None else None,
        group(
            "Inventory held",
            f"In M {money}. It applies where the currency is not on a chart's axis.",
            sliders.HELD,
        )
        if several and is_dashboard
        else None,
    ]
    return [part for part in parts if part is not None]


def _time_of_day(market: Market) -> Component:
    """Return the box for the time, on a page that has no strip."""
    zone = f" ({market.day.timezone})" if market.day else ""
    title = "The moment that the Dashboard and the Ticket show. Studies run whole days"
    box = widgets.text_box(clock.TIME, f"Time of day{zone}", "hh:mm", title)
    return html.Div([box, widgets.message(clock.TIME)], id="time-of-day", className="rule")


def _events(market: Market) -> Component:
    """Return the list of events, which `events.mjs` fills from the file's and the link's."""
    own = widgets.data(
        own=json.dumps(clock.event_settings(market.events)),
        example=", ".join(f"{code} 30" for code in market.currencies[:2]),
        reference=market.reference,
        zone=market.day.timezone if market.day else "",
    )
    return widgets.fold(
        "Events",
        "Prices jump at a known time each day, so the policy flattens ahead.",
        html.Ul(id="events", **own),
        widgets.button("Add an event", "add-event", "Such as payrolls, or a rate decision"),
    )


def _close(source: MarketSource) -> Component:
    close, state = source.market.close or Close(), "on" if source.market.close else "off"
    on = {} if source.market.close else {"turns_on": "close"}
    return widgets.fold(
        "The close",
        "A position y that is left at the close costs κ·y² bps·M.",
        widgets.switch(
            "close", f"Be flat by {clock_text(close.time)}", state, "The day ends, with a penalty"
        ),
        widgets.message("close"),
        widgets.slider(
            source.sliders[sliders.PENALTY.key],
            "Penalty κ",
            "Closing penalty: in bps per M",
            marks=None,
            **on,
        ),
        is_open=bool(source.market.close),
    )


def method_choice(market: Market) -> list[Component]:
    offered = METHODS if len(market.currencies) < MOST_EXACT_CURRENCIES else METHODS[:2]
    names = {method: METHOD_NAMES[method] for method in offered}
    default = market.method if market.method in offered else "riccati"
    choice = widgets.choice("method", "Method", names, default=default, name="Method")
    # A list's options cannot hold marked terms.
    title = f"Riccati: {meaning_of('Riccati')}\nRefined: {meaning_of('refined')}"
    choice.title = title  # type: ignore[attr-defined]
    return [choice]


def _desk_rules(market: Market) -> Component:
    rules = market.rules

    def box(
        key: str, label: str, title: str, value: float | None, empty: str = "none", **values: object
    ) -> Component:
        default = "" if value is None else exact_text(value)
        control = widgets.text_box(key, label, empty, title, default, **values)
        return html.Div([control, widgets.message(key)], className="rule")

    def rule(key: str, title: str) -> Component:
        family = RULE_FAMILIES[key]
        return box(key, f"{family.name} ({family.unit})", title, getattr(rules, key))

    own_limits = (
        box(
            f"position_limits.{code}",
            f"Limit in {code} (M)",
            f"Binds {code} alone, if it is the tighter",
            dict(rules.position_limits).get(code),
        )
        for code in market.currencies
    )
    skews_shown = (
        box(
            f"skew_shown.{tier}",
            f"Skew shown to {tier}",
            "From 0, which hides your position from this tier, to 1, which shows all of the skew",
            dict(rules.skew_shown).get(tier),
            empty="1",
            shows_tier=tier,
        )
        for tier in market.tiers
    )
    state = "on" if rules.never_through_mid else "off"
    return widgets.fold(
        "Desk rules",
        f"They override the model on every page. Amounts are in M {market.reference}.",
        rule("min_spread", "From bid to ask"),
        rule("max_skew", "How far a bid or an ask may move from its unskewed level"),
        widgets.switch(THROUGH_MID, "Never quote through mid", state, "No markup is below zero"),
        rule("min_clip", "No hedge starts until this much is needed, and none stops short of it"),
        rule("position_limit", "In each currency. No quote or hedge may take a position past it"),
        *(
            [widgets.fold("Limits by currency", "", *own_limits)]
            if len(market.currencies) > 1 or rules.position_limits
            else []
        ),
        widgets.fold(
            "Who sees the skew",
            "The share that each tier is shown, from 0 to 1.",
            *skews_shown,
            is_open=bool(rules.skew_shown),
        ),
        is_open=bool(rules.in_force()),
    )


def sliders_with(source: MarketSource, kind_key: str, currency: str) -> list[Component]:
    """Return the sliders of the pairs that involve one currency."""
    kind = _BY_PAIR[kind_key]
    return [
        _member(spec)
        for spec in _specs(source, kind)
        if currency in CurrencyPair.parse(spec.member)
    ]


def _members(source: MarketSource, kind: SliderKind) -> list[Component]:
    specs = _specs(source, kind)
    if kind.key not in _BY_PAIR or len(specs) <= _MOST_AT_ONCE:
        return [_member(spec) for spec in specs]
    codes = source.market.currencies
    picker = dbc.Select(list(codes), codes[0], id={"part": "picker", "kind": kind.key}, size="sm")
    return [
        html.Label(["Show those with", picker], className="picker"),
        html.Div(sliders_with(source, kind.key, codes[0]), id={"part": "picked", "kind": kind.key}),
    ]


def _specs(source: MarketSource, kind: SliderKind) -> list[sliders.Slider]:
    return [spec for spec in source.sliders.values() if spec.kind is kind]


def _member(spec: sliders.Slider) -> Component:
    label = spec.member
    if spec.kind is sliders.CORRELATION:
        label = f"{label[:3]}–{label[3:]}"
    shows = {"shows_tier": spec.member} if spec.kind is sliders.MARKOUT else {}
    slider = widgets.slider(spec, label, f"{_NAMES[spec.kind]} {label}", marks=None, **shows)
    # The key keeps React from reusing one setting's inputs for another.
    return html.Div(slider, key=spec.key)


def example_options() -> dict[str, dict[str, str]]:
    return {
        heading: {name: f"{name}: {text}" for name, text in group.items()}
        for heading, group in _EXAMPLES.items()
    }


def _market_chooser(market: Market, *, has_notice: bool) -> Component:
    """Return the list of markets, above whose examples `market-list.mjs` puts the user's own."""
    return html.Div(
        [
            widgets.choice("market", "Market", example_options()),
            html.Div(
                [
                    widgets.button("Save…", "save-market", "Keep it, as edited, in the library"),
                    widgets.button(
                        "Upload…",
                        "upload",
                        "Open a market file (TOML)",
                        limit=limits.MAX_FILE_BYTES,
                    ),
                    widgets.button(
                        "Download", "download", "The market as edited, as a file", name="market"
                    ),
                    widgets.button(
                        "Reset all", "reset-all", "Go back to the market as its file has it"
                    ),
                ],
                className="tools",
            ),
            html.P(id="market-state", className="hint"),
            _assumed(market.assumed) if market.assumed else None,
            widgets.message("market"),
            widgets.notice() if has_notice else None,  # a folded sidebar would hide it
        ],
        className="market",
    )


def _assumed(marks: tuple[str, ...]) -> Component:
    editor = widgets.link("Check them", "/editor", **widgets.data(keeps_link="assumed"))
    text = f"Assumed, not measured: {kinds_in_words(marks)}. "
    return html.P([text, editor], className="hint assumed", title=in_words(marks))
