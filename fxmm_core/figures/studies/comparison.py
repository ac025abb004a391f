"""The model's policy beside the baselines, and what each desk rule costs."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from fxmm_core.dealer.market.parameters import RULE_FAMILIES
from fxmm_core.dealer.solvers.baselines import NAMES
from fxmm_core.dealer.studies.compare import ALL_RULES
from fxmm_core.dealer.studies.contenders import OPTIMAL, policy_name
from fxmm_core.dealer.studies.report import Report
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import GAP, Board, Panel, Sheet
from fxmm_core.figures.common.chart import Chart, Theme, Trace
from fxmm_core.figures.common.text import duration, percent, plain, rounded, short
from fxmm_core.figures.studies.metrics import (
    METRICS,
    OBJECTIVE,
    intervals,
    markout_if_any,
    metric_columns,
    run_length,
)
from fxmm_core.figures.studies.policies import contenders_standing, looks, standing
from fxmm_core.support.errors import listed

_RULES = {key: family.name for key, family in RULE_FAMILIES.items()} | {
    "never_through_mid": "Never through mid",
    "skew_shown": "Hiding the skew",
    ALL_RULES: "All the rules",
}
_DESCRIPTIONS = {
    OPTIMAL: "Skews and hedges the book as one",
    "fixed_spread": "Never skews; hedges past a threshold",
    "linear_skew": "Skews in step with the position; hedges past a threshold",
    "back_to_back": "Hedges every trade in full, with no netting",
    "pairs_alone": "The model for each currency alone, blind to correlation",
    "no_crosses": "The model, neither quoting nor hedging crosses",
}


def comparison_board(report: Report, theme: Theme) -> Board:
    panels = {
        "gaps": Panel("Against the model", _gaps(report, theme)),
        "map": Panel("P&L and risk", _pnl_and_risk(report, theme)),
        "policies": Panel("Policies", _policies(report)),
        "settings": Panel("What each does, at its best", _settings(report)),
        "rules": Panel("What desk rules cost", _rules(report)),
    }
    return Board(panels=panels)


def policy_habit(key: str) -> str:
    """Say in a few words what a policy does."""
    return _DESCRIPTIONS.get(key, "Follows its own rule")


def policy_dots(table: pd.DataFrame, theme: Theme, reference: str) -> list[Trace]:
    """Return a dot for each policy, at its risk and its expected P&L."""
    look, dots = looks(table["policy"], theme), []
    for row in table.to_dict("records"):
        key, x, y = row["policy"], [row["risk"]], [row["expected_pnl"]]
        marker = {"color": look[key].colour, "symbol": look[key].symbol, "size": 11}
        hover = (
            f"{policy_name(key)}: %{{y:,.0f}} {reference} a day at a risk of %{{x:,.0f}}<br>"
            f"Internalization {percent(row['internalization'], 1)}<extra></extra>"
        )
        dots.append(chart.dots(x, y, marker, name=policy_name(key), hovertemplate=hover))
    return dots


def _gaps(report: Report, theme: Theme) -> Chart:
    reference, others = report.market.reference, report.table.iloc[1:]
    others = others.sort_values("objective_difference", ascending=False)
    gaps, margins = (others[f"objective_difference{end}"].to_numpy() for end in ("", "_margin"))
    names = [policy_name(key) for key in others["policy"]]
    ahead, behind = theme.series.split()[:2]
    bars = chart.row_bars(
        gaps,
        [ahead if gap > 0 else behind for gap in gaps],
        error_x=chart.error_bars(margins, theme.ink),
        customdata=intervals(others, "objective_difference", signed=True),
        hovertemplate=f"%{{customdata}} {reference} a day<extra></extra>",
        width=0.55,
    )
    x_axis = chart.free_axis(f"Objective less the model's ({reference} a day)", tickformat="~s")
    layout = chart.layout(theme, x_axis, chart.categories(names), margin=chart.margins(104, 20))
    best = int(others["policy"].isin(NAMES).argmax())
    caption = (
        f"{contenders_standing(report.table, reference)}The best baseline, {names[best].lower()}, "
        f"{standing(gaps[best], margins[best], reference)}. {OBJECTIVE}"
    )
    return Chart([bars], layout, caption, lambda: report.table)


def _pnl_and_risk(report: Report, theme: Theme) -> Chart:
    reference, table = report.market.reference, report.table
    layout = chart.layout(
        theme,
        METRICS["risk"].axis(reference, rangemode="tozero"),
        METRICS["expected_pnl"].axis(reference, rangemode="tozero"),
        margin=chart.margins(62, 136),
    )
    own = table.iloc[0]
    caption = (
        f"The model expects {rounded(own['expected_pnl'])} {reference} a day at a risk of "
        f"{rounded(own['risk'])}. Higher and further left is better."
    )
    return Chart(policy_dots(table, theme, reference), layout, caption, lambda: table)


def _policies(report: Report) -> Sheet:
    table = report.table
    columns = {"Policy": [policy_name(key) for key in table["policy"]]}
    for key in ("objective", "expected_pnl", "risk"):
        columns |= metric_columns(table, key)
        gaps = intervals(table, f"{key}_difference", signed=True)
        columns[f"Δ {METRICS[key].name}"] = [GAP, *gaps[1:]]
    columns |= metric_columns(table, *markout_if_any(table), "internalization")
    caption = (
        f"In {report.market.reference} a day, over the same {run_length(report)} of clients. "
        "Δ is the policy less the model, with its 95% interval."
    )
    return Sheet(columns, caption, lambda: table, strong_rows=[0])


def _settings(report: Report) -> Sheet:
    tuned: Mapping[str, Mapping[str, Any]] = report.facts["settings"]
    columns = {
        "Policy": [policy_name(key) for key in tuned],
        "Habit": [*map(policy_habit, tuned)],
        "Settings": [_described(each) for each in tuned.values()],
    }
    rows = [
        (key, name, member, value)
        for key, each in tuned.items()
        for name, values in each.items()
        for member, value in (values.items() if isinstance(values, dict) else [("", values)])
    ]
    caption = (
        f"Each baseline was tuned for the objective at γ = {plain(report.market.risk_aversion)}, "
        "on other days than it is judged on. The CSV has every pair and currency."
    )
    if report.market.markout.any():
        caption += " Each adds a tier's markout to its cost, so it quotes an informed tier wider."
    if report.market.hours_differ:
        caption += " A policy with no time shown keeps its settings all day, and through events."
    table = pd.DataFrame(rows, columns=["policy", "setting", "for", "value"])
    return Sheet(columns, caption, lambda: table, text_columns=3)


def _described(settings: Mapping[str, Any]) -> str:
    forms = {
        "spread_bps": "{} spread {} bps",
        "informed_spread_bps": "informed {}: {} bps",
        "skew_bps_per_m": "{} skew {} bps per M",
        "threshold_m": "hedges {} past {} M",
    }
    parts = [f"γ = {short(settings['gamma'])}"] if "gamma" in settings else []
    for name, form in forms.items():
        for member, value in list(settings.get(name, {}).items())[:1]:
            parts.append(form.format(member, rounded(value, 2)))
    if "time" in settings:
        parts[-1] += f" at {settings['time']}"
    if "hedge_seconds" in settings:
        parts.append(f"hedges over {duration(settings['hedge_seconds'])}")
    return "; ".join(parts)


def _rules(report: Report) -> Sheet:
    table, reference = report.tables["rules"], report.market.reference
    columns = {
        "Rule": [_RULES[key] for key in table["rule"]],
        "Objective given up": intervals(table, "objective_cost"),
        "Expected P&L given up": intervals(table, "expected_pnl_cost"),
        "Risk saved": intervals(table, "risk_cost"),
    }
    caption = "No desk rule is set. Add some under Desk rules, or in the market file's [rules]."
    if len(single := table[table["rule"] != ALL_RULES]):
        worst = single.iloc[int(single["objective_cost"].argmax())]
        caption = (
            f"{_RULES[worst['rule']]} costs {rounded(worst['objective_cost'])} {reference} a day. "
            "Each row is against the model without that rule, on the same clients, at 95%."
        )
    if shown := report.market.rules.skew_shown:
        shares = listed(f"{tier} sees {percent(share)}" for tier, share in shown)
        caption += f" Of the skew, {shares}. No simulated client reads it, so hiding only costs."
    return Sheet(columns, caption, lambda: table)
