"""A log of client requests, in the model's units."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow.amounts import SIZE_CURRENCIES, SIZE_UNITS, in_reference, spots_of
from fxmm_core.calibration.flow.columns import ROLES, read_log_tables
from fxmm_core.calibration.flow.joining import join_tables, orient_pairs
from fxmm_core.calibration.flow.markups import MARKUP_UNITS
from fxmm_core.calibration.flow.request_table import RequestTable, read_requests
from fxmm_core.calibration.flow.sides import SIDE_OWNERS
from fxmm_core.calibration.profiles.time_zones import FileZones, with_checked_zone
from fxmm_core.calibration.rates.choices import texts_of
from fxmm_core.conventions.pairs import parse_currency
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market, require_market
from fxmm_core.parsing.dates import utc_moment
from fxmm_core.parsing.sources import File, ReadAs, data_files, require_choice
from fxmm_core.support.errors import InputError, listed, located, shown, suggestion

Files = File | Iterable[File]
Moment = str | date | pd.Timestamp | None

_CHOICES = {
    "side": SIDE_OWNERS,
    "size_unit": SIZE_UNITS,
    "size_currency": SIZE_CURRENCIES,
    "markup_unit": MARKUP_UNITS,
}


@dataclass(frozen=True, eq=False)
class RequestLog:
    """A log of client requests. `requests` is in time order, with these columns:

    time: naive, and in UTC where the zone is known
    pair: a category, such as "EURUSD"
    side: 0 for the dealer's bid, 1 for the ask
    size: in M of the reference currency
    markup: in bps; infinite where the dealer showed no price
    filled: bool
    tier, client: categories, each only if the file has it
    """

    requests: pd.DataFrame
    warnings: tuple[str, ...] = ()
    reference: str = "USD"
    reading: pd.DataFrame = field(default_factory=pd.DataFrame)  # file, item, value
    dropped: pd.DataFrame = field(default_factory=pd.DataFrame)  # file, reason, rows, first_line
    columns: pd.DataFrame = field(default_factory=pd.DataFrame)  # what each was read as
    zones: FileZones = field(default_factory=FileZones)

    def between(self, start: Moment = None, end: Moment = None) -> "RequestLog":
        """Keep the requests from `start` up to, but not at, `end`."""
        times = self.requests["time"]
        first = 0 if start is None else int((times < utc_moment(start)).sum())
        last = len(times) if end is None else int((times < utc_moment(end)).sum())
        return replace(self, requests=self.requests.iloc[first:last].reset_index(drop=True))


def read_log(
    files: Files,
    *,
    read_as: ReadAs = None,
    columns: Mapping[str, str] | None = None,
    side: str | None = None,
    size_unit: str | None = None,
    size_currency: str | None = None,
    markup_unit: str | None = None,
    where: str | Sequence[str] | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    timezone: str | None = None,
    reference: str | None = None,
    market: Market | None = None,
) -> RequestLog:
    """Read request logs. `market` supplies the reference, the spots and each pair's direction."""
    require_roles({} if columns is None else columns)
    reference, spots = reference_of(reference, market), spots_of(market)
    options = {
        "side": side,
        "size_unit": size_unit,
        "size_currency": size_currency,
        "markup_unit": markup_unit,
        "where": ";".join(texts_of(where, "--where")),
        "date_order": date_order,
        "decimal": decimal,
        "timezone": timezone,
    } | {f"{role}_column": str(header) for role, header in (columns or {}).items()}
    is_several = isinstance(files, Iterable) and not isinstance(files, str | pd.DataFrame)
    readings = []
    for file in data_files([*files] if is_several else files, "requests"):  # type: ignore[misc]
        given = with_checked_zone(file.given(read_as, **options))
        for option, choices in _CHOICES.items():
            require_choice(option, given.answers.get(option), choices)
        readings += read_log_tables(given)
    tables = [read_requests(reading, reference, spots) for reading in readings]
    requests, warnings = join_tables(tables)
    warnings += dict.fromkeys(warning for table in tables for warning in table.warnings)
    if (requests["currency"] != "reference").any():
        requests["size"], guesses = in_reference(requests, reference, spots)
        warnings += guesses
    _require_within_limits(requests)
    requests = requests.drop(columns=["mid", "currency"], errors="ignore")
    warnings += _wrong_side_warnings(requests)
    requests, inversions = orient_pairs(requests, market.pairs if market else ())
    dropped = pd.DataFrame(
        [(table.name, *row) for table in tables for row in table.dropped],
        columns=["file", "reason", "rows", "first_line"],
    )
    warnings = [*_dropped_warnings(dropped), *warnings, *inversions, *_unquoted_warnings(requests)]
    described = _how_read(tables, requests)
    summary = pd.concat([reading.summary() for reading in readings], ignore_index=True)
    unknown = {table.name: table.likely_zone for table in tables if not table.has_zone}
    zones = FileZones.of((reading.file for reading in readings), unknown)
    return RequestLog(requests, tuple(warnings), reference, described, dropped, summary, zones)


def require_roles(columns: object) -> None:
    if not isinstance(columns, Mapping):
        raise InputError(f"columns: {shown(columns)} is not a mapping. Write {{'size': 'Amount'}}.")
    for role in columns:
        if role not in ROLES:
            raise InputError(f"columns: a log has no {shown(role)}. {suggestion(str(role), ROLES)}")


def reference_of(reference: str | None, market: Market | None) -> str:
    if market is not None:
        require_market(market, "market=")
    if reference is None:
        return market.reference if market else "USD"
    with located("reference"):
        code = parse_currency(str(reference))
        if market and code != market.reference:
            raise InputError(
                f"the market's is {market.reference}, not {code}. Leave one of them out."
            )
    return code


def _require_within_limits(requests: pd.DataFrame) -> None:
    if requests.empty:
        raise InputError("No row of the log is a whole request. Check which column holds what.")
    codes = {code for pair in requests["pair"].cat.categories for code in (pair[:3], pair[3:])}
    if len(codes) > limits.MAX_CURRENCIES:
        raise InputError(
            f"The log has {len(codes):,} currencies, and the limit is {limits.MAX_CURRENCIES}. "
            "Export fewer pairs, or check their column (--pair-column)."
        )
    smallest, largest = requests["size"].min(), requests["size"].max()
    if largest > limits.SIZE.high or requests["size"].mean() < limits.SIZE.low:
        raise InputError(
            f"Sizes run from {smallest:g} M to {largest:g} M, which no market can hold. Correct "
            "them, or say what they count with --size-unit and --size-currency."
        )


def _dropped_warnings(dropped: pd.DataFrame) -> list[str]:
    if dropped.empty:
        return []
    first = dropped.iloc[0]
    return [
        f"Rows dropped: {dropped['rows'].sum():,}. In {first['file']}, line {first['first_line']}, "
        f"{first['reason']}."
    ]


def _unquoted_warnings(requests: pd.DataFrame) -> list[str]:
    count = int(np.isinf(requests["markup"]).sum())
    warning = f"Misses with no quote: {count:,}. They count toward the request rates alone."
    return [warning] if count else []


def _wrong_side_warnings(requests: pd.DataFrame) -> list[str]:
    """Point out pairs that seem to be quoted through the mid, as when their sides are misread."""
    through = (
        (requests["markup"] < 0).groupby(requests["pair"], observed=True).agg(["mean", "size"])
    )
    pairs = through.index[(through["mean"] > 0.75) & (through["size"] >= 20)].tolist()
    warning = (
        f"{listed(pairs, 6)}: most quotes are better for the client than the mid. Check whose side "
        "buy and sell are, and that the prices are for the pair as it is written."
    )
    return [warning] if pairs else []


def _how_read(tables: list[RequestTable], requests: pd.DataFrame) -> pd.DataFrame:
    rows = [(table.name, *item) for table in tables for item in table.reading.items()]
    first, last = requests["time"].iloc[[0, -1]]
    name = tables[0].name if len(tables) == 1 else "All"
    rows.append((name, "period", f"{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}"))
    return pd.DataFrame(rows, columns=["file", "item", "value"])
