"""Selects the trades to explain between two snapshots, and says why any other is left out."""

import numpy as np
import pandas as pd

from fxmm_core.conventions.tenors import MOST_YEARS
from fxmm_core.options.books.blotter.cells import Blotter
from fxmm_core.options.books.snapshots import MarketSnapshot
from fxmm_core.options.curves.quotes import illustrative_spot
from fxmm_core.support.errors import InputError, listed

_MOST_LISTED = 8
_FAR_RATIO = 5  # a strike this many times spot, or this fraction of it, is in other units


def warning_about(trades: pd.DataFrame, what: str) -> list[str]:
    """Return a warning that lists these trades, or no warning if there are none."""
    if trades.empty:
        return []
    head = trades.head(_MOST_LISTED + 1)
    names = (
        name if name == f"line {line}" else f"{name[:40]} (line {line})"
        for name, line in zip(head["id"], head["line"], strict=True)
    )
    count = f"{len(trades):,} trades" if len(trades) > 1 else "1 trade"
    return [f"{count} {what}: {listed(names, _MOST_LISTED)}."]


def screen_trades(
    blotter: Blotter,
    trades: pd.DataFrame,
    before: MarketSnapshot,
    after: MarketSnapshot,
    *,
    skip_bad_rows: bool,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the trades to explain and those left out, and add any warnings to the blotter."""
    name = f"{blotter.name}: " if blotter.name else ""
    valid = blotter.sound[trades.index]
    outside = {
        f"matured by {before.day}": valid & (trades["expiry"] <= before.day),
        f"dealt after {after.day}": valid & (trades["trade_date"] > after.day),
    }
    inside = trades[valid & ~np.logical_or(*outside.values())]
    _check_spots(inside, before, after)
    for snapshot in (before, after):
        _check_market(blotter, inside, snapshot)
    bad = trades[~blotter.sound[trades.index]]
    bad = bad.assign(reason=[blotter.problem(row) for row in bad.index])
    inside = inside[blotter.sound[inside.index]]
    if len(bad) and (not skip_bad_rows or inside.empty):
        remedy = "" if inside.empty else "Correct them, or leave them out with --skip-bad-rows."
        raise InputError(f"{name}{_list_faults(bad, 'cannot be used')}\n{remedy}".strip())
    if len(bad):
        blotter.warnings.append(_list_faults(bad, "left out as unusable"))
    left_out = [bad]
    for reason, rows in outside.items():
        blotter.warnings.extend(warning_about(trades[rows], f"{reason}, and so left out"))
        left_out.append(trades[rows].assign(reason=reason))
    if inside.empty:
        raise InputError(
            f"{name}No trade is open between {before.day} and {after.day}. "
            "Check the dates of the trades and of the snapshots."
        )
    blotter.warnings.extend(_warnings(inside, before, after))
    table = pd.concat(left_out)[["line", "id", "reason"]]
    return inside, table.sort_values("line", ignore_index=True)


def _is_near(strikes: pd.Series, spot: float) -> pd.Series:
    return (strikes / spot).between(1 / _FAR_RATIO, _FAR_RATIO)


def _check_spots(trades: pd.DataFrame, before: MarketSnapshot, after: MarketSnapshot) -> None:
    """Blame a spot that suits no strike, if they suit the other snapshot's or the usual level."""
    for pair, strikes in trades.groupby("pair")["strike"]:
        for snapshot, other in ((before, after), (after, before)):
            market = snapshot.pairs.get(name := str(pair))
            if market is None or _is_near(strikes, market.spot).any():
                continue
            levels = {"is usually near {:.3g}": illustrative_spot(market.pair)}
            if name in other.pairs:
                levels = {"is {:g} in the other snapshot": other.pairs[name].spot} | levels
            for words, level in levels.items():
                if not 1 / 3 < market.spot / level < 3 and _is_near(strikes, level).any():
                    raise InputError(
                        f"{snapshot.name}: the {name} spot, {market.spot:g}, is far from the rate "
                        f"of every trade, and {words.format(level)}. Correct the spot."
                    )


def _check_market(blotter: Blotter, trades: pd.DataFrame, snapshot: MarketSnapshot) -> None:
    def add_fault(rows: pd.DataFrame, role: str, problem: str) -> None:
        blotter.reject(np.isin(np.arange(len(blotter.lines)), rows.index), role, problem)

    far = trades["expiry"] > snapshot.day + np.timedelta64(366 * MOST_YEARS, "D")
    ends = "expiry" if blotter.find("expiry") else "delivery"
    add_fault(trades[far], ends, f"leaves it over {MOST_YEARS} years to run. Correct the date.")
    for pair, rows in trades.groupby("pair"):
        name, inverse = str(pair), str(pair)[3:] + str(pair)[:3]
        if inverse in snapshot.pairs:
            problem = f"is {inverse} in {snapshot.name}. Check its rate, and restate it that way."
            add_fault(rows, "pair", problem)
        elif (quotes := snapshot.pairs.get(name)) is None:
            add_fault(rows, "pair", f"has no quotes in {snapshot.name}. {snapshot.remedy(name)}")
        else:
            far_strikes = rows[~_is_near(rows["strike"], quotes.spot)]
            role = next(filter(blotter.find, ("strike", "all_in_rate", "rate")), "spot")
            problem = f"puts the rate far from spot, {quotes.spot:g}. Check it and the pair."
            add_fault(far_strikes, role, problem)
            if not quotes.tenors:
                live = rows["kind"].isin(["call", "put"]) & (rows["expiry"] > snapshot.day)
                problem = f"needs vols. Add those of {name} to {snapshot.name}."
                add_fault(rows[live], "kind", problem)


def _list_faults(bad: pd.DataFrame, what: str) -> str:
    head, rest = bad[:_MOST_LISTED], bad[_MOST_LISTED:]
    lines = [f"{len(bad):,} row{'s' if len(bad) > 1 else ''} {what}."]
    lines += [f"Line {n}, {why}" for n, why in zip(head["line"], head["reason"], strict=True)]
    if len(rest):
        lines.append(f"Also line {listed(map(str, rest['line']), 30)}.")
    return "\n".join(lines)


def _warnings(trades: pd.DataFrame, before: MarketSnapshot, after: MarketSnapshot) -> list[str]:
    expiry, day = trades["expiry"], after.day
    cases = {
        f"matured between the snapshots, and settled at the spot of {day}": expiry <= day,
        "due on a weekend, and valued so": expiry.dt.day_of_week > 4,
        "with a repeated id, counted": trades.duplicated(["id", "kind", "expiry"]),
    }
    warnings = [text for what, rows in cases.items() for text in warning_about(trades[rows], what)]
    if before.day == after.day:
        warnings.append(f"Both snapshots are of {after.day}, so no trade counts as new.")
    return warnings
