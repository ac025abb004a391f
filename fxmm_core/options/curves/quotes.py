"""Builds a forward curve from deposit rates or from forward points."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from fxmm_core.conventions.calendars import Holidays, days_in_year
from fxmm_core.conventions.date_text import has_day
from fxmm_core.conventions.dates import PairCalendar
from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import market_pair, pip_size, rough_per_usd
from fxmm_core.conventions.tenors import tenor_word
from fxmm_core.options.curves import before_spot
from fxmm_core.options.curves.curve import ForwardCurve, Pillar
from fxmm_core.options.curves.flat import ContinuousRates, SimpleRates, growth
from fxmm_core.options.curves.points import points_rows, swap_points
from fxmm_core.options.curves.rows import TenorRow, deposit_rows
from fxmm_core.options.curves.tables import (
    DEPOSIT,
    DEPOSITS_FORMAT,
    POINTS_FORMAT,
    settled_deposits,
    settled_points,
)
from fxmm_core.options.curves.two_way import Quoted, TwoWay, exchange_rate, two_way
from fxmm_core.parsing.formats import Format
from fxmm_core.parsing.reading import Reading, read_table
from fxmm_core.parsing.sources import DataFile, ReadAs
from fxmm_core.support.errors import InputError, located, shown

_WIDE_SPOT = 0.005
_MOST_SHORT = 0.05  # of spot: the most that a swap of a few days can cost
_MOST_BYTES = 5_000_000
DAY_COUNTS = (360, 365)
STANDARD_TENORS = ("1W", "1M", "2M", "3M", "6M", "9M", "1Y")

Quotes = str | DataFile | Mapping[str, Quoted | Sequence[Quoted]]


def forward_curve(
    pair: CurrencyPair | str,
    trade_date: date | str,
    spot: Quoted,
    *,
    deposits: Quotes | Path | None = None,
    points: Quotes | Path | None = None,
    quote_rate: Quoted | None = None,
    on_points: Quoted | None = None,
    tn_points: Quoted | None = None,
    day_counts: tuple[int | None, int | None] = (None, None),
    holidays: Holidays = (),
    read_as: ReadAs = None,
    decimal: str | None = None,
) -> ForwardCurve:
    """Build a curve from `deposits` or `points`, each a table's text, a `Path` or a mapping.

    `deposits`: the base and then the quote currency's simple rates in percent, as two mids or two
    bids and asks, such as {"3M": ("2.0/2.1", "4.0/4.1")}.
    `points`: in pips, such as {"3M": "55.1/55.6"}. `quote_rate` then discounts.
    `on_points` and `tn_points`, or such rows of `points`, give value today and tomorrow.

    Inside the JSON of `fxmm forward`:

    - `spot`: `bid` and `ask`.
    - `curve`: for each `tenor`, its `value_date`, `days` from spot, `bid`, `ask`, `bid_points`,
      `ask_points`, `base_rate` and `quote_rate`.
    - `swap`, `seasoned`: `legs`, each with a `value_date`, `rate`, `base_amount` and
      `quote_amount`. `base_value` and `quote_value` are each currency's flows discounted to the
      spot date, and `value` is their sum in the quote currency. `base_rate_exposure` and
      `quote_rate_exposure` are the gain if that deposit rate rises by 1 bp.
    """
    calendar = PairCalendar.of(pair, trade_date, holidays)
    with located("spot"):
        rate = exchange_rate(spot)
    builder = CurveBuilder(calendar, rate, day_counts)
    if deposits is not None and points is None:
        with located("deposits"):
            curve = builder.from_deposits(_file(deposits).given(read_as, decimal=decimal))
    elif points is None or deposits is not None or quote_rate is None:
        raise InputError("the curve needs one source. Give deposits, or points and quote_rate.")
    else:
        with located("quote_rate"):
            deposit = two_way(quote_rate, DEPOSIT)
        with located("points"):
            curve = builder.from_points(_file(points).given(read_as, decimal=decimal), deposit)
    for swap, given in zip(before_spot.SWAPS, (on_points, tn_points), strict=True):
        with located(f"{swap.lower()}_points"):
            curve = with_short_swap(curve, swap, given)
    return curve


def with_short_swap(curve: ForwardCurve, swap: str, points: Quoted | None) -> ForwardCurve:
    """Return the curve with its "ON" or "TN" points, in pips, if they are given."""
    if points is None:
        return curve
    quoted = swap_points(points, warnings := list(curve.warnings))
    if max(-quoted.bid, quoted.ask) * (pip := pip_size(curve.pair)) > _MOST_SHORT * curve.spot.mid:
        raise InputError(
            f"the {swap} points are over {_MOST_SHORT:.0%} of spot. Give them in pips of {pip:g}."
        )
    swaps = tuple((dict(curve.short_swaps) | {swap: quoted}).items())
    return replace(curve, short_swaps=swaps, warnings=tuple(dict.fromkeys(warnings)))


class CurveBuilder:
    """A builder of one curve, which gathers the curve's warnings on the way."""

    def __init__(
        self, calendar: PairCalendar, spot: TwoWay, day_counts: tuple[int | None, int | None]
    ) -> None:
        self.calendar, self.spot, self.pair = calendar, spot, calendar.pair
        base_year = day_counts[0] or days_in_year(self.pair.base)
        self.day_counts = base_year, day_counts[1] or days_in_year(self.pair.quote)
        if not set(self.day_counts) <= set(DAY_COUNTS):
            raise InputError(f"day_counts: {shown(day_counts)} is not known. Use 360 or 365.")
        self.reading: Reading | None = None  # of the table, once there is one
        self.warnings = spot_warnings(self.pair, spot.mid)
        if spot.ask - spot.bid > _WIDE_SPOT * spot.mid:
            self.warnings.append(f"Spot is read as {spot.bid:g}/{spot.ask:g}, which is very wide.")

    def from_deposits(self, quotes: Quotes) -> ForwardCurve:
        """Build the curve from both currencies' deposit rates, by covered interest parity."""
        self.reading = settled_deposits(_reading(quotes, DEPOSITS_FORMAT, None))
        rows = deposit_rows(self.reading, self.pair, self.warnings)

        def pillar(row: TenorRow, days: int) -> Pillar:
            rates = SimpleRates(row.quotes[0], row.quotes[1], self.day_counts)
            return Pillar(row.tenor, days, *rates.factors(days))

        self._doubt_decimals(*(rate for row in rows for rate in row.quotes))
        return self._curve(self._pillars(rows, pillar))

    def from_flat_rates(self, base: TwoWay, quote: TwoWay, *tenors: str) -> ForwardCurve:
        """Build a curve of simple rates in percent, which lists `tenors` and the standard ones."""
        self._doubt_decimals(base, quote)
        return self._flat(SimpleRates(base, quote, self.day_counts), tenors)

    def from_continuous_rates(self, base: float, quote: float) -> ForwardCurve:
        """Build a curve of flat, continuously compounded decimals."""
        return self._flat(ContinuousRates(base, quote), ())

    def from_points(self, quotes: Quotes, quote_rate: TwoWay) -> ForwardCurve:
        pip, spot = pip_size(self.pair), self.spot
        self.reading = settled_points(_reading(quotes, POINTS_FORMAT, self.pair), self.pair.name)
        rows, self.reading = points_rows(self.reading, self.calendar, spot, self.warnings)

        def pillar(row: TenorRow, days: int) -> Pillar:
            (points,) = row.quotes
            carry = TwoWay(1 + points.bid * pip / spot.bid, 1 + points.ask * pip / spot.ask)
            if carry.bid <= 0:
                raise InputError(f"the outright is not above zero. Give points in pips of {pip:g}.")
            return Pillar(row.tenor, days, carry, growth(quote_rate, days, self.day_counts[1]).mid)

        swaps = [row for row in rows if tenor_word(row.tenor) in before_spot.SWAPS]
        curve = self._curve(self._pillars([row for row in rows if row not in swaps], pillar))
        for row in swaps:
            with located(row.place):
                if (swap := tenor_word(row.tenor)) in dict(curve.short_swaps):
                    raise InputError(f"{swap} is given twice. Keep one.")
                curve = with_short_swap(curve, swap, row.quotes[0])
        for outright in curve.outrights:
            if not DEPOSIT.low <= (implied := curve.deposit_rates(outright)[0]) <= DEPOSIT.high:
                raise InputError(
                    f"the {outright.tenor} points imply a {self.pair.base} rate of {implied:.0f}%. "
                    f"Check the spot, and give points in pips of {pip:g}."
                )
        return curve

    def _flat(self, rates: SimpleRates | ContinuousRates, tenors: Sequence[str]) -> ForwardCurve:
        by_days = {}
        for tenor in (*tenors, *STANDARD_TENORS):
            day = before_spot.value_date(self.calendar, tenor)
            # In a ladder ON is the swap before spot, so the overnight outright goes by its date.
            is_dated = (word := tenor_word(tenor)) == "ON" or has_day(tenor)
            by_days[(day - self.calendar.spot).days] = str(day) if is_dated else word
        pillars = [Pillar(by_days[n], n, *rates.factors(n)) for n in sorted(by_days) if n > 0]
        return replace(self._curve(pillars), flat=rates)

    def _doubt_decimals(self, *rates: TwoWay) -> None:
        if 0 < max(abs(rate.mid) for rate in rates) < 0.15:
            self.warnings.append("Every rate is under 0.15%. Rates are in percent: 4 means 4%.")

    def _pillars(
        self, rows: list[TenorRow], build: Callable[[TenorRow, int], Pillar]
    ) -> list[Pillar]:
        by_days: dict[int, Pillar] = {}
        for row in rows:
            with located(row.place):
                days = (self.calendar.value_date(row.tenor) - self.calendar.spot).days
                if not days or days in by_days:
                    twin = by_days[days].tenor if days else "spot"
                    raise InputError(f"{row.tenor} has the value date of {twin}. Remove its row.")
                by_days[days] = build(row, days)
        return [by_days[days] for days in sorted(by_days)]

    def _curve(self, pillars: list[Pillar]) -> ForwardCurve:
        last = self.calendar.value_date(pillars[-1].tenor)
        warnings = tuple(dict.fromkeys(self.warnings + self.calendar.warnings(last)))
        return ForwardCurve(self.calendar, self.spot, tuple(pillars), self.day_counts, warnings)


def illustrative_spot(pair: CurrencyPair) -> float:
    return rough_per_usd(pair.quote) / rough_per_usd(pair.base)


def _reading(quotes: Quotes, form: Format, pair: CurrencyPair | None) -> Reading:
    return read_table(replace(_file(quotes), most_bytes=_MOST_BYTES), form, pair)


def _file(quotes: Quotes | Path) -> DataFile:
    """Return the source of a table. A mapping by tenor becomes typed rows."""

    def cells(given: object) -> str:
        if isinstance(given, TwoWay):
            return f"{given.bid}\t{given.ask}"
        return "\t".join(map(cells, given)) if isinstance(given, tuple | list) else str(given)

    def row(given: object) -> str:
        """Write a tenor's cells. A mid beside a bid and an ask is repeated for both sides."""
        parts = [cells(each) for each in given] if isinstance(given, tuple | list) else []
        is_two_way = ["\t" in part or "/" in part for part in parts]
        if not any(is_two_way):
            return cells(given)
        return "\t".join(
            p if two else f"{p}\t{p}" for p, two in zip(parts, is_two_way, strict=True)
        )

    if isinstance(quotes, str | Path | DataFile):
        return DataFile.of(quotes) if isinstance(quotes, Path) else DataFile.pasted(quotes)
    if not isinstance(quotes, Mapping):
        raise InputError(f"{shown(quotes)} is not a table. Give its text, or a mapping by tenor.")
    return DataFile.pasted("\n".join(f"{tenor}\t{row(given)}" for tenor, given in quotes.items()))


def spot_warnings(pair: CurrencyPair, spot: float) -> list[str]:
    warnings = []
    if (usual := market_pair(pair.base, pair.quote)) != pair:
        warnings.append(f"The market quotes this pair as {usual.name}.")
    if not 1 / 3 < spot / illustrative_spot(pair) < 3:
        warnings.append(f"A spot of {spot:g} is unusual for {pair.name}. Check it, and the pair.")
    return warnings
