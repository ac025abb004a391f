"""How a desk's quotes lean with its position, from the markups of its fills."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.review.desk.records import MILLION, DeskRecords

SIGNIFICANT = 3.0  # standard errors
FEWEST_FILLS = 30  # in a pair, for any skew to be fitted
_MOST_FILLS = 100_000  # in a pair; more would add time and no useful digit
_BLOCKS = 50
_LEAST_GAIN = 0.02  # of the variance in markups, for another currency's position to count
_LEAST_LEAN = 1e-3  # bps. A smaller one is the rounding of prices
_SMALL_LEAN = 0.02  # bps at a usual position
_LESS_SHOWN, _NONE_SHOWN = 0.7, 0.1  # of the fullest skew: below these a tier sees less, or none


class RebuiltPositions:
    """Positions in M of the reference currency, just before or just after given trades."""

    def __init__(self, records: DeskRecords) -> None:
        self._records = records

    def of_currency(self, code: str, rows: Ints, after: bool = False) -> Floats:
        value = self._records.mids.value(code, self._records.times[rows])
        return self._balances[code][rows + after] * value / MILLION

    def of_pair(self, pair: str, netting: str, rows: Ints, after: bool = False) -> Floats:
        """Return a pair's position, as `Desk` defines it for each kind of netting."""
        records, (base, quote) = self._records, (pair[:3], pair[3:])
        if netting == "currency":
            legs = [(c, s) for c, s in ((base, 1), (quote, -1)) if c != records.reference]
            return np.asarray(np.mean([s * self.of_currency(c, rows, after) for c, s in legs], 0))
        own, trades = records.rows_by_pair[pair], records.trades
        bought = trades["sign"].to_numpy()[own] * trades["amount"].to_numpy()[own]
        book = np.append(0, bought.cumsum())[own.searchsorted(rows + after)]
        opening = 0.0
        if records.reference in (base, quote):
            opening = self.of_pair(pair, "currency", np.zeros(1, np.intp))[0]
        return np.asarray(opening + book * records.mids.value(base, records.times[rows]) / MILLION)

    @cached_property
    def _balances(self) -> dict[str, Floats]:
        return {code: self._records.balances(code) for code in self._records.currencies}


@dataclass(frozen=True, eq=False)
class SkewFit:
    """One pair's skew. The arrays have an entry for each of the fills that it was fitted to."""

    rows: Ints  # of `DeskRecords.trades`
    position: Floats
    lean: Floats  # the fitted bps by which both prices were lowered
    seen: Floats  # the lean that the fill itself shows, with its noise
    skew: float = 0.0  # bps per M
    error: float = np.nan
    skew_from: tuple[tuple[str, float], ...] = ()
    offset: float = 0.0  # the lean on a flat book

    @property
    def is_hidden(self) -> bool:
        """Whether no skew was found, in markups so noisy that they could hide one."""
        return not self.skew and bool(SIGNIFICANT * self.error * self.position.std() > _SMALL_LEAN)

    @property
    def unexplained(self) -> float:
        return float(((self.seen - self.lean) ** 2).sum())


def fit_skews(
    records: DeskRecords, positions: RebuiltPositions, cells: Ints
) -> tuple[str, dict[str, SkewFit], dict[str, float]]:
    """Return the netting that fits best, each pair's skew, and any tiers' lesser shares of it.

    `cells` numbers the trades so that fills in one cell, and pair, have one base markup.
    """
    trades = records.trades
    usable = (~trades["is_hedge"] & trades["has_mid"]).to_numpy()
    rows = {pair: own[usable[own]] for pair, own in records.rows_by_pair.items()}
    rows = {pair: own[:: 1 + len(own) // _MOST_FILLS] for pair, own in rows.items() if len(own)}
    has_crosses = any(records.reference not in (p[:3], p[3:]) for p in records.rows_by_pair)
    # Without a cross the two are the same but for the P&L, which a pair's own book leaves out.
    tried = {
        netting: {p: _fit(records, positions, p, netting, own, cells) for p, own in rows.items()}
        for netting in (("currency", "pair") if has_crosses else ("pair",))
    }

    def misfit(netting: str) -> float:
        fits = tried[netting].values()
        return sum(fit.unexplained * (1 + len(fit.skew_from)) for fit in fits)

    netting = min(tried, key=misfit)
    return netting, *_with_tier_shares(trades, tried[netting])


def _fit(
    records: DeskRecords,
    positions: RebuiltPositions,
    pair: str,
    netting: str,
    rows: Ints,
    cells: Ints,
) -> SkewFit:
    """Regress markup on side × position within cells, adding other currencies while they help."""
    sign, markup = (records.trades[name].to_numpy()[rows] for name in ("sign", "markup"))
    cell = pd.factorize(cells[rows])[0]

    def within(values: Floats) -> Floats:
        return np.asarray(values - (np.bincount(cell, values) / np.bincount(cell))[cell])

    position = positions.of_pair(pair, netting, rows)
    target = within(np.clip(markup, *np.quantile(markup, [0.0002, 0.9998])))
    none = SkewFit(rows, position, 0 * position, sign * target)
    if len(rows) < FEWEST_FILLS:
        return none
    terms = {"flat": np.ones(len(rows)), "own": position}
    columns = {name: within(sign * term) for name, term in terms.items()}
    slopes, errors, left = _regress(columns, target)
    others = {c: positions.of_currency(c, rows) for c in records.currencies if c not in pair[:3]}
    others.pop(pair[3:] if pair[:3] == records.reference else "", None)
    spare = {code: within(sign * held) for code, held in others.items()}
    while spare:
        basis = np.linalg.qr(np.column_stack([*columns.values()]))[0]
        fresh = {code: each - basis @ (basis.T @ each) for code, each in spare.items()}
        gains = {c: (each @ left) ** 2 / (each @ each + 1e-9) for c, each in fresh.items()}
        code = max(gains, key=lambda c: gains[c])
        trial = _regress(columns | {code: spare[code]}, target)
        is_real = abs(trial[0][-1]) > (SIGNIFICANT + 1) * trial[1][-1]
        if gains[code] < _LEAST_GAIN * (target @ target) or not is_real:
            break
        columns[code], terms[code], (slopes, errors, left) = spare.pop(code), others[code], trial
    lean = np.column_stack([*terms.values()]) @ slopes
    if lean.std() < _LEAST_LEAN or (len(terms) == 2 and abs(slopes[1]) < SIGNIFICANT * errors[1]):
        return replace(none, error=float(errors[1]))
    offset = float(slopes[0]) if abs(slopes[0]) > SIGNIFICANT * errors[0] else 0.0
    skew_from = tuple(zip([*terms][2:], slopes[2:].tolist(), strict=True))
    seen = lean + sign * left
    return SkewFit(rows, position, lean, seen, float(slopes[1]), errors[1], skew_from, offset)


def _regress(columns: dict[str, Floats], target: Floats) -> tuple[Floats, Floats, Floats]:
    """Return least-squares slopes, their standard errors and the residuals."""
    x = np.column_stack([*columns.values()])
    inverse = np.linalg.pinv(x.T @ x)
    slopes = inverse @ (x.T @ target)
    left = target - x @ slopes
    return slopes, block_errors((x * left[:, None]) @ inverse), left


def block_errors(influence: Floats) -> Floats:
    """Return standard errors from each fill's influence (fills, …), when near fills are alike."""
    starts = np.unique(np.linspace(0, len(influence), _BLOCKS, endpoint=False).astype(int))
    by_block = (np.add.reduceat(influence, starts) ** 2).sum(axis=0)
    return np.asarray(np.sqrt(np.maximum(by_block, (influence**2).sum(axis=0))))


def _with_tier_shares(
    trades: pd.DataFrame, fits: dict[str, SkewFit]
) -> tuple[dict[str, SkewFit], dict[str, float]]:
    """Find tiers that are clearly shown less of the skew, and give the others' as the pair's."""
    skewed = [fit for fit in fits.values() if fit.lean.any()]
    if not skewed:
        return fits, {}
    codes, names = trades["tier"].cat.codes.to_numpy(), trades["tier"].cat.categories
    tier = codes[np.concatenate([fit.rows for fit in skewed])]
    lean = np.concatenate([fit.lean for fit in skewed])
    seen = np.concatenate([fit.seen for fit in skewed])
    weight = np.bincount(tier, lean**2, len(names)) + 1e-12
    share = np.bincount(tier, lean * seen, len(names)) / weight
    error = (
        np.sqrt(np.bincount(tier, (lean * (seen - share[tier] * lean)) ** 2, len(names))) / weight
    )
    is_known = np.bincount(tier, None, len(names)) >= FEWEST_FILLS
    less = is_known & (
        share + SIGNIFICANT * error < _LESS_SHOWN * (share - 2 * error)[is_known].max(initial=0)
    )
    if not less.any():
        return fits, {}
    full = float(np.average(share[~less], weights=weight[~less]))
    shown = np.where(
        less, np.where(share > SIGNIFICANT * error + _NONE_SHOWN * full, share / full, 0), 1
    ).round(2)
    scaled = {
        pair: replace(
            fit,
            lean=full * shown[codes[fit.rows]] * fit.lean,
            skew=full * fit.skew,
            error=full * fit.error,
            skew_from=tuple((code, full * slope) for code, slope in fit.skew_from),
            offset=full * fit.offset,
        )
        for pair, fit in fits.items()
    }
    return scaled, {str(names[n]): float(shown[n]) for n in np.flatnonzero(less).tolist()}
