"""The review's questions, in order: what was made, from whom, by what rule, and what is better."""

import inspect
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from fxmm_core.calibration.assumptions import USUAL_GAMMA
from fxmm_core.calibration.flow.fit import fit_flow
from fxmm_core.calibration.flow.log import read_log
from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.assumed import assumed_warnings
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.parsing.sources import File
from fxmm_core.review.desk.advice import advise
from fxmm_core.review.desk.clients import rank_clients
from fxmm_core.review.desk.demand import checked_hit_ratios, measure_demand
from fxmm_core.review.desk.files import read_desk_files
from fxmm_core.review.desk.files.sources import Sources
from fxmm_core.review.desk.findings import Findings
from fxmm_core.review.desk.fitted_market import Evidence, fits_table, market_currencies
from fxmm_core.review.desk.markouts import measure_markouts
from fxmm_core.review.desk.pnl import measure_pnl
from fxmm_core.review.desk.prices import measure_risk
from fxmm_core.review.desk.recommendations import recommend
from fxmm_core.review.desk.records import DeskRecords
from fxmm_core.review.desk.rule import FittedRule, fit_rule, rule_findings
from fxmm_core.review.desk.streams import market_tiers
from fxmm_core.review.desk.tiers import in_tiers_of_fills, with_tiers_by_markup
from fxmm_core.support.errors import FxmmError, InputError, shown, suggestion
from fxmm_core.support.ranges import Range, checked_seed
from fxmm_core.support.records import plain_tables
from fxmm_core.support.workers import Progress, Workers
from fxmm_core.version import __version__

HORIZON = Range(1, limits.MARKOUT_SECONDS.high, "seconds")
_READING_SHARE = 0.2  # of the progress
_FEWEST_FILLS = 200  # for a market
_NO_ZONE = (
    "The fills name no time zone, so your hours are taken as UTC, and the ticket will follow that "
    "clock. If they are local times, set --timezone for the fills, such as Europe/Berlin."
)
_NO_MARKUPS = (
    "A market needs the markups that clients paid, and the mids are too coarse to show any. Give "
    "mids for each minute or finer, or a column of mids in the fills."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class DeskReview(Findings):
    """What a review found. `tables` are DataFrames, and `facts` are the rest.

    `market` is fitted to the desk's files, with its rule as the `[desk]` table, or is None if they
    do not allow one. `left_out` says for each missing part of the review why it is missing.
    """

    market: Market | None = None
    # These serve the page and the report, and are not promised to later releases.
    records: DeskRecords = field(repr=False)
    evidence: Evidence | None = field(default=None, repr=False)
    policy: Policy | None = field(default=None, repr=False)  # the best, at a typical time

    @property
    def toxic_clients(self) -> list[str]:
        clients = self.tables.get("clients")
        return [] if clients is None else clients["client"][clients["toxic"]].tolist()

    @property
    def recommended_clients(self) -> list[str]:
        """The clients whom it pays to move, in the order of the table `recommendations`."""
        moves = self.tables.get("recommendations")
        return [] if moves is None else moves["client"].tolist()

    def regrouped(self, clients: Collection[str] | None = None) -> Market:
        """Return the market with clients moved to new tiers: by default, the recommended ones."""
        if not self.evidence:
            raise InputError(f"This review has no market. {self.left_out['market']}")
        return self.evidence.fitted(self.recommended_clients if clients is None else clients)[0]

    def masked(self) -> "DeskReview":
        """Return the review with its clients called "Client 1", "Client 2"…, the largest first."""
        if (clients := self.tables.get("clients")) is None:
            return self
        by_size = clients.sort_values("volume", ascending=False)["client"]
        names = {
            "client": {name: f"Client {n}" for n, name in enumerate(by_size, 1)},
            "tier": market_tiers(self.records),
        }

        def hidden(table: pd.DataFrame) -> pd.DataFrame:
            columns = {key: table[key].astype(str) for key in names if key in table}
            return table.assign(**{k: c.map(names[k]).fillna(c) for k, c in columns.items()})

        def reworded(text: str) -> str:  # a sentence may name a tier that is named after a client
            for tier in by_size[by_size.isin(names["tier"])]:
                text = re.sub(rf"(?<!\w){re.escape(tier)}(?!\w)", names["tier"][tier], text)
            return text

        tables = {name: hidden(table) for name, table in self.tables.items()}
        return replace(self, tables=tables, warnings=tuple(map(reworded, self.warnings)))

    def to_dict(self) -> dict[str, Any]:
        """Return plain values, as the command prints them with `--json`."""
        empty: dict[str, Any] = {"clients": [], "fits": [], "gap": None}
        notes = {"left_out": dict(self.left_out), "version": __version__}
        found = plain_tables(self.tables) | dict(self.facts)
        return empty | found | notes | {"warnings": list(self.warnings)}

    def __repr__(self) -> str:
        lines = [f"<DeskReview; tables: {', '.join(self.tables)}>", f"pnl: {self.facts['pnl']}"]
        return "\n".join([*lines, *(f"Warning: {warning}" for warning in self.warnings)])


def review_desk(
    fills: Sources,
    *,
    mids: Sources = (),
    hedges: Sources = (),
    reference: str = "USD",
    markout_seconds: float = 60.0,
    hit_ratio: Mapping[str, float] | None = None,
    gamma: float = USUAL_GAMMA,
    requests: File | Sequence[File] | None = None,
    seed: int = 1,
    progress: Progress = None,
    **reading: Any,
) -> DeskReview:
    """Review a desk's own trading: what it made, who costs it money, and what is better.

    Each kind of file is a path or a DataFrame, or a list of them. `hit_ratio` maps tiers to shares
    such as 0.3, and `requests` is a request log. The other keywords are the flags of `fxmm review`
    that say how to read the files, such as `positions`, `timezone` and `side`. `progress` is called
    with the share done, and an exception from it cancels the review.
    """
    known = [*inspect.signature(read_desk_files).parameters, *(review_desk.__kwdefaults__ or ())]
    for option in reading:
        if option not in known:
            raise InputError(f"There is no option {shown(option)}. {suggestion(option, known)}")
    seed, workers = checked_seed(seed), Workers(None, progress)
    workers.plan(1)
    with workers.part(_READING_SHARE) as report:
        records = read_desk_files(
            fills, mids=mids, hedges=hedges, reference=reference, progress=report, **reading
        )
    review = measure_desk(
        records,
        markout_seconds=markout_seconds,
        hit_ratio=hit_ratio,
        gamma=gamma,
        requests=requests,
    )
    with workers.part(1 - _READING_SHARE) as report:
        review = with_advice(review, seed=seed, progress=report)
    workers.close()
    return review


def measure_desk(
    records: DeskRecords,
    *,
    markout_seconds: float = 60.0,
    hit_ratio: Mapping[str, float] | None = None,
    gamma: float = USUAL_GAMMA,
    requests: File | Sequence[File] | None = None,
) -> DeskReview:
    """Answer all that needs no simulation. `requests` is a request log, if there is one."""
    gamma = limits.RISK_AVERSION.check(gamma, "gamma")
    markout_seconds = HORIZON.check(markout_seconds, "markout_seconds")
    records = with_tiers_by_markup(records)
    logged, of_log = _logged_fits(records, requests)
    given = checked_hit_ratios(hit_ratio, [*map(str, records.fills["tier"].unique())])
    markouts, of_markouts = measure_markouts(records, markout_seconds)
    seconds, rule = of_markouts.facts["markout_seconds"], fit_rule(records)
    warnings = (*records.corrections, *records.warnings)
    review = DeskReview({"reference": records.reference}, warnings=warnings, records=records)
    review |= measure_pnl(records, markouts) | of_markouts
    review |= rank_clients(records, markouts, seconds) | rule_findings(records, rule) | of_log
    try:
        evidence = _evidence(
            records, rule, given, logged, markouts, seconds or markout_seconds, gamma
        )
        market, of_market = _market(evidence, review.tables.get("clients"))
    except FxmmError as error:
        return review | Findings(left_out={"market": str(error)})
    return replace(review | of_market, market=market, evidence=evidence)


def with_advice(review: DeskReview, *, seed: int = 1, progress: Progress = None) -> DeskReview:
    """Add what takes simulations: the check of the market, and the gap to the best policy."""
    if not review.evidence:
        return review
    workers, policy = Workers(None, progress), None
    try:
        advice, policy = advise(review.evidence, review.toxic_clients, checked_seed(seed), workers)
    except FxmmError as error:
        advice = Findings(left_out={"gap": f"The fitted market could not be simulated. {error}"})
    workers.close()
    return replace(review | advice, policy=policy)


def _logged_fits(
    records: DeskRecords, requests: File | Sequence[File] | None
) -> tuple[pd.DataFrame | None, Findings]:
    if requests is None or (isinstance(requests, list | tuple) and not requests):
        return None, Findings()
    try:
        log = read_log(requests, reference=records.reference, timezone=records.timezone)
        log, warnings = in_tiers_of_fills(log, records)
        fits = fit_flow(log).tables["fits"]
    except InputError as error:
        return None, Findings(warnings=(f"The request log is not used. {error}",))
    return fits, Findings(warnings=warnings)


def _evidence(
    records: DeskRecords,
    rule: FittedRule,
    hit_ratios: Mapping[str, float],
    logged: pd.DataFrame | None,
    markouts: Floats,
    markout_seconds: float,
    gamma: float,
) -> Evidence:
    if not rule.skews:
        raise InputError(_NO_MARKUPS)
    if (count := sum(len(fit.rows) for fit in rule.skews.values())) < _FEWEST_FILLS:
        raise InputError(
            f"A market needs at least {_FEWEST_FILLS} fills with a mid, and there are {count}. "
            "Give a longer period."
        )
    demand = measure_demand(records, rule, hit_ratios, logged)
    risk = measure_risk(records, market_currencies(records, rule))
    return Evidence(records, rule, demand, risk, markouts, markout_seconds, gamma)


def _market(evidence: Evidence, clients: pd.DataFrame | None) -> tuple[Market, Findings]:
    market, streams = evidence.fitted()
    tables = {"fits": fits_table(evidence, streams)}
    if clients is not None:
        tables["recommendations"] = recommend(evidence, clients)
    facts = {
        "trading_days": evidence.risk.days,
        "volatility": dict(zip(market.currencies, market.volatility.tolist(), strict=True)),
        "correlations": evidence.risk.tables["correlations"],
        "assumed": list(market.assumed),
    }
    guessed = [_NO_ZONE] if market.day and not evidence.records.has_zone else []
    warnings = (*evidence.demand.warnings, *guessed, *assumed_warnings(market.assumed))
    return market, Findings(facts, tables, warnings)
