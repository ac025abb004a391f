"""Volatilities and correlations from rate files.

`columns` and `extract` find a file's series, and `pairing` and `orientation` decide their pairs.
`cleaning` and `crossing` make a `History` of them, which `estimate` measures.
"""

from collections.abc import Sequence

from fxmm_core.calibration.profiles.time_zones import ProfileClock
from fxmm_core.calibration.rates.choices import Pairs, Units
from fxmm_core.calibration.rates.estimate import estimate_rates
from fxmm_core.calibration.rates.history import Moment, read_history
from fxmm_core.calibration.result import Calibration
from fxmm_core.parsing.sources import File, ReadAs


def calibrate_rates(
    files: File | Sequence[File],
    *,
    reference: str = "USD",
    currencies: str | Sequence[str] | None = None,
    start: Moment | None = None,
    end: Moment | None = None,
    window: float | None = None,
    half_life: float | None = None,
    pair: Pairs | None = None,
    base: str | None = None,
    quoted: str | None = None,
    column: str | Sequence[str] | None = None,
    where: str | Sequence[str] | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    units: Units | None = None,
    read_as: ReadAs = None,
    timezone: str | None = None,
    market_timezone: str | None = None,
) -> Calibration:
    """Estimate volatilities against `reference`, and correlations, with 95% intervals.

    `window` keeps the last so many trading days, and `half_life` halves a return's weight for each
    so many. The keywords after them settle what a file leaves open, and an `Ambiguity` names the
    one that is needed:

    - `pair`: "EURUSD", one for each file, or a mapping from a file's or a column's name;
    - `base`: the other currency, where a column names only one;
    - `quoted`: "per-base", "in-base" or "market", the direction of such columns;
    - `column`: the column of rates, by name or number, or two to average;
    - `where`: "COLUMN=VALUE", to keep some rows of a long table;
    - `date_order`: "dmy", "mdy", "ymd" or "mixed";
    - `decimal`: "point" or "comma";
    - `units`: how many units of the base each rate is for, such as 100000 for prices in points;
    - `read_as`: a column's meaning by its header or number, such as {"Px": "EURUSD price"}.

    Intraday rates also give the volatility by the hour. `timezone` is that of times which name
    none, and `market_timezone` that of the market's day, by default the same.

    Inside the JSON of `fxmm calibrate rates`:

    - `volatilities`: each `currency`, its `volatility` from `low` to `high`, the number of
      `returns` from `start` to `end`, and the pairs that they came `from`.
    - `correlation_intervals`: each `pair` of currencies, its `correlation` from `low` to `high`,
      the value `measured` before any repair, and the number of `returns`.
    - `series`: how each was read: `file`, `column`, `pair`, `orientation`, `named_by`, `frequency`,
      `dates`, `start`, `end`, `rows` and `dropped`.
    - `hours`: for a `currency` with rates for only part of the day, its `hours_a_day`, `from` and
      `to`, its `volatility`, and the `volatility_in_hours` of those hours alone.
    - `changes`: each one's `kind` and `name`, with its `current` and `proposed` value.
    """
    history = read_history(
        files,
        reference=reference,
        pair=pair,
        base=base,
        quoted=quoted,
        column=column,
        where=where,
        date_order=date_order,
        decimal=decimal,
        units=units,
        read_as=read_as,
        timezone=timezone,
    )
    history = history.between(start, end)
    clock = ProfileClock.of(history.zones, market_timezone)
    return estimate_rates(
        history, window=window, half_life=half_life, currencies=currencies, profile_clock=clock
    )
