"""The columns that a table pasted into each of the editor's grids may have."""

from collections.abc import Sequence
from functools import lru_cache

from fxmm_core.dealer.market import limits
from fxmm_core.parsing.formats import Column, Format

_IN_BPS = {"bps": 1.0, "%": 100.0}
_SPREAD_UNITS = _IN_BPS | {"pips": 1.0}  # a pip's worth depends on the pair
_PAIR = Column("pair", "pair ccypair currencypair symbol")


def _by_period(name: str, headers: str) -> Column:
    units = ("bps a day", "% a year", "% a day", "bps a year")
    choices = [f"{name} ({unit})" for unit in units]
    return Column(name, headers, "number", takes="period", units=_IN_BPS, choices=choices)


def _spread(name: str, headers: str) -> Column:
    choices = [f"{name.replace('_', ' ')} ({unit})" for unit in _SPREAD_UNITS]
    return Column(name, headers, "number", units=_SPREAD_UNITS, choices=choices)


CORRELATION = Column(
    "correlation", "_ corr rho ρ", "number", varies_by="currency", units={"": 1.0, "%": 0.01}
)
# Its headers name sizes, such as "Bid 5 M". `paste_columns` says which is which.
REQUESTS = Column(
    "requests", r"(?:onyour)?\d+", "number", takes="scale", varies_by="side", keeps_all=True
)
MARKOUT = Column("markout", "markouts? ζ toxicity adverseselection", "number", units={"bps": 1.0})
MOVE = Column("move", "_ jump sd stdev", "number", units=_IN_BPS, varies_by="currency")
_RELATIVE = {"": 1.0, "%": 0.01}

# A column's name is its key in the grid, and they are in the grid's order.
GRID_COLUMNS = {
    "book": [
        Column("reference", "referencecurrency"),
        Column("gamma", "γ riskaversionγ?", "number", takes="scale"),
        Column("spots_date", "spots?date dateofspots date asof"),
        Column("markout_seconds", "markouttakes markouttime", "number"),
    ],
    "sizes": [
        Column(
            "size",
            "sizes? amount",
            "amount",
            choices=[f"size ({scale})" for scale in ("millions", "thousands", "units")],
        )
    ],
    "currencies": [
        Column("currency", "ccy code", labels_rows=True),
        _by_period("volatility", "vols? sigma σ"),
        Column("impact", "k marketimpact", "number", takes="scale", units=_IN_BPS),
        _by_period("drift", "mu μ"),
    ],
    "pairs": [
        _PAIR,
        _spread("psi", "ψ hedgingspreadψ? hedgespread halfspread spread"),
        Column("eta", "η speedcostη?", "number", takes="scale period", units={"bps": 1.0}),
        Column("phi", "φ powerφ?", "number"),
        Column(
            "spot", "spot spotrate mid midrate rate price last", "number", plausible=limits.SPOT
        ),
    ],
    "clients": [
        _PAIR,
        Column("tier", "segment"),
        Column("alpha", "α", "number"),
        Column("beta", "β", "number", units={"bps": 1.0}),
    ],
    "zone": [Column("timezone", "zone tz")],
    "day": [
        Column("from", "time hour start slot timeofday hourofday", labels_rows=True),
        Column("flow", "requests activity", "number", takes="party", units=_RELATIVE),
        Column("volatility", "vols? sigma σ", "number", units=_RELATIVE | {"bps": 1.0}),
        Column("hedge_cost", "hedgingcost cost hedge hedging", "number", units=_RELATIVE),
    ],
    "events": [Column("name", "event release"), Column("at", "time when")],
    "markups": [
        _PAIR,
        Column("tier", "segment"),
        Column("markup", "markups? allsizes halfspread", "number", units={"bps": 1.0}),
    ],
    "skews": [
        _PAIR,
        Column("skew", "skews", "number", takes="scale", units={"bps": 1.0}),
        Column("band", "hedgeband hedgesbeyond threshold", "number", takes="scale"),
        Column("clip", "clipsize inclipsof", "number", takes="scale"),
    ],
    "desk": [Column("netting", "netby"), Column("clip_seconds", "cliptakes", "number")],
}
FULL_SPREAD = _spread("full_spread", "(?:bidask|bidoffer|full|twoway)spread")  # twice ψ
_OTHER_COLUMNS = {
    "currencies": [CORRELATION],
    "pairs": [FULL_SPREAD],
    "clients": [REQUESTS, MARKOUT],
    "markups": [REQUESTS],  # whose headers name sizes too
    "events": [MOVE],
}


@lru_cache(maxsize=32)
def paste_format(grid: str, currencies: Sequence[str]) -> Format:
    columns = [*GRID_COLUMNS[grid], *_OTHER_COLUMNS.get(grid, [])]
    example = ", ".join(column.label for column in columns[:2])
    return Format(grid, columns, example, most_rows=40_000, currencies=currencies)
