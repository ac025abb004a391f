"""The rule that a desk really follows: its markups, skews, bands and clips."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow.ladder import nearest_rungs, proposed_ladder
from fxmm_core.conventions.intervals import Z95
from fxmm_core.conventions.units import Floats
from fxmm_core.review.desk.bands import BandFit, fit_band
from fxmm_core.review.desk.findings import Findings
from fxmm_core.review.desk.records import DeskRecords
from fxmm_core.review.desk.skew import FEWEST_FILLS, RebuiltPositions, SkewFit, fit_skews
from fxmm_core.support.errors import listed

_BINS, _MOST_HEDGES_DRAWN = 15, 300
_POOR_BAND = 0.4


@dataclass(frozen=True, eq=False)
class FittedRule:
    """The parts of a desk's rule that do not depend on how its clients are grouped."""

    ladder: Floats
    netting: str
    skews: dict[str, SkewFit]  # for each pair with fills whose markups are known
    shown: dict[str, float]  # the share of the skew, for any tier that is shown less than all
    bands: dict[str, BandFit]  # for each pair with hedges

    @property
    def assumed_bands(self) -> dict[str, float]:
        """The most that was held in each pair which a desk that hedges neither skewed nor hedged.

        With no limit, such a position would wander ever further in a long simulation.
        """
        return {
            pair: max(float(np.abs(fit.position).max()), float(self.ladder.min()))
            for pair, fit in self.skews.items()
            if self.bands and pair not in self.bands and not fit.skew
        }


def fit_rule(records: DeskRecords) -> FittedRule:
    trades, positions = records.trades, RebuiltPositions(records)
    sizes = records.fills["size"].to_numpy()
    ladder = proposed_ladder(sizes[:: 1 + len(sizes) // 200_000])
    # Base markups may differ by client, tier and size. A rare client is pooled with its tier.
    client = trades["client"].cat.codes.to_numpy().astype(np.intp) + 1
    client[np.bincount(client)[client] < 50] = 0
    group = client * len(trades["tier"].cat.categories) + trades["tier"].cat.codes.to_numpy()
    cells = group * len(ladder) + nearest_rungs(trades["size"].to_numpy(), ladder)
    netting, skews, shown = fit_skews(records, positions, cells)
    bands = {pair: fit_band(records, positions, pair, netting) for pair in records.rows_by_pair}
    return FittedRule(ladder, netting, skews, shown, {p: b for p, b in bands.items() if b})


def rule_findings(records: DeskRecords, rule: FittedRule) -> Findings:
    """Return the fact `rule` by pair, and the points at which the real quotes and hedges lie."""
    by_pair = {pair: _described(records, rule, pair) for pair in records.rows_by_pair}
    leans = [_binned(fit).assign(pair=pair) for pair, fit in rule.skews.items()]
    hedges = [
        pd.DataFrame({"pair": pair, "position": fit.before, "amount": fit.amounts}).iloc[
            :: 1 + len(fit.before) // _MOST_HEDGES_DRAWN
        ]
        for pair, fit in rule.bands.items()
    ]
    drawn = {"sample_leans": leans, "sample_hedges": hedges}
    tables = {name: pd.concat(parts, ignore_index=True) for name, parts in drawn.items() if parts}
    return Findings({"rule": by_pair}, tables, tuple(_warnings(records, rule)))


def _described(records: DeskRecords, rule: FittedRule, pair: str) -> dict[str, float | None]:
    values = dict.fromkeys(["skew", "skew_margin", "band", "clip", "psi", "psi_margin"], np.nan)
    values |= dict.fromkeys(["quotes_explained", "hedges_explained"], np.nan)
    if skew := rule.skews.get(pair):
        markups = records.trades["markup"].to_numpy()[skew.rows]
        total = float(((markups - markups.mean()) ** 2).sum())
        explained = 1 - skew.unexplained / total if total > 1e-6 * len(markups) else 1.0
        is_known = len(markups) >= FEWEST_FILLS and not skew.is_hidden
        values |= {"skew": skew.skew if is_known else np.nan, "skew_margin": Z95 * skew.error}
        values["quotes_explained"] = max(explained, 0)
    if band := rule.bands.get(pair):
        values |= {"band": band.band, "clip": band.clip, "hedges_explained": band.explained}
        values |= {"psi": band.psi, "psi_margin": Z95 * band.psi_error}
    return {name: None if np.isnan(value) else float(value) for name, value in values.items()}


def _binned(fit: SkewFit) -> pd.DataFrame:
    """Average the leans that fills show, in bins of equally many fills by position."""
    count = min(_BINS, 1 + len(fit.rows) // 20)
    bins = np.quantile(fit.position, np.arange(1, count) / count).searchsorted(fit.position)
    by_bin = pd.DataFrame({"position": fit.position, "lean": fit.seen}).groupby(bins)
    return by_bin.mean().assign(lean_margin=Z95 * by_bin["lean"].sem().fillna(0))


def _warnings(records: DeskRecords, rule: FittedRule) -> list[str]:
    warnings = []
    offsets = [
        f"{pair} {fit.offset / fit.skew:+.1f} M"
        for pair, fit in rule.skews.items()
        if fit.skew and abs(fit.offset / fit.skew) > 0.3 * fit.position.std()
    ]
    if offsets:
        warnings.append(
            f"Your quotes lean as if you held more than the files show: {listed(offsets, 4)}. "
            + ("Check the" if records.opening else "If the book did not start flat, give its")
            + " opening positions."
        )
    if hidden := [pair for pair, fit in rule.skews.items() if fit.is_hidden]:
        warnings.append(
            f"Your markups in {listed(hidden, 4)} are too noisy to show a skew, so the model takes "
            "it as none. If you do skew, the gain from a better rule is overstated. Give finer "
            "mids, or more days."
        )
    if rule.assumed_bands:
        warnings.append(
            f"The files show no skew and no hedge in {listed(rule.assumed_bands, 4)}. The model "
            "assumes that you would hedge beyond the most that you held."
        )
    if poor := [pair for pair, fit in rule.bands.items() if fit.explained < _POOR_BAND]:
        warnings.append(
            f"Your hedges in {listed(poor, 4)} do not follow the size of the position closely, so "
            "a band describes them only roughly."
        )
    return warnings
