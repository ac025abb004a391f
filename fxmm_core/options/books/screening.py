"""Which of a file's trades are explained between two snapshots. Every other one is named."""

import numpy as np
import pandas as pd

from fxmm_core.conventions.tenors import MOST_YEARS
from fxmm_core.options.books.blotter.cells import Blotter
from fxmm_core.options.books.snapshots import MarketSnapshot
from fxmm_core.support.errors import InputError, listed

_MOST_TOLD = 8
_ODD = 5  # a strike this many times spot, or this fraction of it, is in other units


def named(trades: pd.DataFrame, what: str) -> list[str]:
    """A warning, if there are any."""
    head = trades.head(_MOST_TOLD + 1)
    names = (
        name if name == f"line {line}" else f"{name[:40]} (line {line})"
        for name, line in zip(head["id"], head["line"], strict=True)
    )
    count = f"{len(trades):,} trade" + "s" * (len(trades) > 1)
    return [f"{count} {what}: {listed(names, _MOST_TOLD)}."] * bool(len(trades))


def screened(
    blotter: Blotter,
    trades: pd.DataFrame,
    before: MarketSnapshot,
    after: MarketSnapshot,
    *,
    skip_bad_rows: bool,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Those to explain, and those left out with the reasons. Warnings go to the blotter's."""
    sound = blotter.sound[trades.index]
    outside = {
        f"matured by {before.day}": sound & (trades["expiry"] <= before.day),
        f"dealt after {after.day}": sound & (trades["trade_date"] > after.day),
    }
    inside = trades[sound & ~np.logical_or(*outside.values())]
    for snapshot in (before, after):
        _check_market(blotter, inside, snapshot)
    bad = trades[~blotter.sound[trades.index]]
    bad = bad.assign(reason=[blotter.faults[row] for row in bad.index])
    inside = inside[blotter.sound[inside.index]]
    if len(bad) and (not skip_bad_rows or inside.empty):
        remedy = "Mend them, or leave them out with --skip-bad-rows." * (not inside.empty)
        raise InputError(f"{blotter.name}: {_told(bad, 'cannot be used')}\n{remedy}".strip())
    if len(bad):
        blotter.warnings.append(_told(bad, "left out as unusable"))
    left_out = [bad]
    for reason, rows in outside.items():
        blotter.warnings.extend(named(trades[rows], f"{reason}, and so left out"))
        left_out.append(trades[rows].assign(reason=reason))
    if inside.empty:
        raise InputError(
            f"{blotter.name}: No trade is open between {before.day} and {after.day}. "
            "Check the dates of the trades and of the snapshots."
        )
    blotter.warnings.extend(_doubts(inside, before, after))
    table = pd.concat(left_out)[["line", "id", "reason"]]
    return inside, table.sort_values("line", ignore_index=True)


def _check_market(blotter: Blotter, trades: pd.DataFrame, snapshot: MarketSnapshot) -> None:
    def fault(rows: pd.DataFrame, role: str, problem: str) -> None:
        blotter.fault(np.isin(np.arange(len(blotter.lines)), rows.index), role, problem)

    far = trades["expiry"] > snapshot.day + np.timedelta64(366 * MOST_YEARS, "D")
    ends = "expiry" if "expiry" in blotter.columns else "delivery"
    fault(trades[far], ends, f"leaves it over {MOST_YEARS} years to run. Mend the date.")
    for pair, rows in trades.groupby("pair"):
        name, inverse = str(pair), str(pair)[3:] + str(pair)[:3]
        if inverse in snapshot.pairs:
            problem = f"is {inverse} in {snapshot.name}. Check its rate, and restate it that way."
            fault(rows, "pair", problem)
        elif (quotes := snapshot.pairs.get(name)) is None:
            fault(rows, "pair", f"has no quotes in {snapshot.name}. Add [pairs.{name}] there.")
        else:
            odd = rows[~(rows["strike"] / quotes.spot).between(1 / _ODD, _ODD)]
            role = "strike" if "strike" in blotter.columns else "rate"
            fault(
                odd, role, f"puts the rate far from spot, {quotes.spot:g}. Check it and the pair."
            )
            if not quotes.tenors:
                live = rows["kind"].isin(["call", "put"]) & (rows["expiry"] > snapshot.day)
                fault(rows[live], "kind", f"needs vols. Add those of {name} to {snapshot.name}.")


def _told(bad: pd.DataFrame, what: str) -> str:
    head, rest = bad[:_MOST_TOLD], bad[_MOST_TOLD:]
    lines = [f"{len(bad):,} row{'s' * (len(bad) > 1)} {what}."]
    lines += [f"Line {n}, {why}" for n, why in zip(head["line"], head["reason"], strict=True)]
    if len(rest):
        lines.append(f"Also line {listed(map(str, rest['line']), 30)}.")
    return "\n".join(lines)


def _doubts(trades: pd.DataFrame, before: MarketSnapshot, after: MarketSnapshot) -> list[str]:
    settled = trades[trades["expiry"] <= after.day]
    return [
        *named(settled, f"matured between the snapshots, and settled at the spot of {after.day}"),
        *named(trades[trades["expiry"].dt.day_of_week > 4], "due on a weekend, and valued so"),
        *named(trades[trades.duplicated(["id", "kind", "expiry"])], "with a repeated id, counted"),
        *[f"Both snapshots are of {after.day}, so no trade counts as new."]
        * bool(before.day == after.day),
    ]
