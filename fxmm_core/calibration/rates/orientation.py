"""Which way round each series is quoted, and for how many units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from fxmm_core.calibration.rates.choices import QUOTED
from fxmm_core.calibration.rates.extract import RawSeries
from fxmm_core.calibration.rates.labels import Certainty
from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import market_pair
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import listed

_LABEL_SLACK = 1.15  # times the end of a pair's range
_DRIFT_SLACK = 1.5  # a rate this near its range has drifted, and is not in other units
_FAR_SLACK = 2  # beyond it, a series is something else than the pair's rate
_MOST_DISTANCE = 0.2  # of a rescaled series from the pair's usual rate in those years
_POWERS = (100, 1000, 10, 10_000, 100_000, 1_000_000)  # the likeliest first
_STEADY = ("USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD", "NZD", "SEK", "NOK", "DKK")


@dataclass(frozen=True)
class Orientation:
    """The direction of a series: each value is the price of `units` of `base`, in `quote`."""

    base: str
    quote: str
    units: int = 1

    @property
    def pair(self) -> CurrencyPair:
        return CurrencyPair(self.base, self.quote)

    def __str__(self) -> str:
        units = f"{self.units:,} " if self.units > 1 else ""
        return f"{self.quote} per {units}{self.base}"


def orient(
    place: str, series: Sequence[RawSeries], *, alone: bool
) -> tuple[list[Orientation | None], list[str]]:
    """Orient each series of a table by its label, level and neighbours, with any warnings.

    A series that cannot be its pair's rate gets None. If no other is left, this asks about it.
    """
    prefixes = [f"{e.name}=" if len(series) > 1 else "" if alone else f"{place}=" for e in series]
    fitting = [_fitting(place, *each) for each in zip(series, prefixes, strict=True)]
    fitting = [_in_hundreds(at, series, fitting) or fits for at, fits in enumerate(fitting)]
    side = _shared_side(series, fitting)
    slash_is_per = _slash_means_per(series, fitting)
    by_convention = _shows_convention(series, fitting)
    ways: list[Orientation | None] = []
    by_level, odd, volatile, conventional, refusals = [], [], [], [], []
    for each, fits, prefix in zip(series, fitting, prefixes, strict=True):
        if not fits and _is_implausible(each):
            refusals.append(_refusal(place, each, prefix))
            ways.append(None)
            continue
        way = _as_labelled(each, fits, slash_is_per)
        if not way and by_convention and len(fits) != 1 and not each.claim.certainty:
            way = next(way for way in _both_ways(each) if _is_conventional(way))
            conventional.append(f"{each.name} as {way}")
        way = way or _best_guess(each, fits, side) or _ask(place, each, len(series), prefix)
        ways.append(way)
        label = f"{each.name} as {way}"
        stated = each.claim.units.get(way.base, 1)
        inverted = way.base != each.claim.codes[0] and each.claim.certainty
        if each.level.fits(way.base, way.quote, way.units) is False:
            odd.append(label)
        elif inverted or way.units != stated or (len(series) == 1 and not each.claim.certainty):
            by_level.append(label)
        if fits and not _is_believable(each):
            volatile.append(label)
    if len(refusals) == len(series):
        raise refusals[0]
    convention = "{}: its rates follow market convention, so it reads {}. --quoted changes that."
    notes = (
        (by_level, "{}: the size of the rates, and not the label, says to read {}."),
        (odd, "{}: {} is far from its usual level. Check it, or set it with --pair or --quoted."),
        (volatile, "{}: {} moves far more than such a rate does. Check that it is the rate."),
        (conventional, convention),
    )
    warnings = [text.format(place, listed(some, 3)) for some, text in notes if some]
    return ways, warnings + [f"A series is left out. {each}" for each in refusals[:3]]


def _both_ways(series: RawSeries, units: int = 1) -> tuple[Orientation, Orientation]:
    """Return the orientation as written, and inverted."""
    one, other = series.claim.codes
    written = Orientation(one, other, series.claim.units.get(one, units))
    return written, Orientation(other, one, series.claim.units.get(other, units))


def _fitting(place: str, series: RawSeries, prefix: str) -> list[Orientation]:
    """Return the orientations that the level allows, for the likeliest units that allow any."""
    level, certainty = series.level, series.claim.certainty
    written, inverted = _both_ways(series)

    def in_range(units: int) -> list[Orientation]:
        ways = _both_ways(series, units)[: 1 if certainty == Certainty.GIVEN else 2]
        return [way for way in ways if level.fits(way.base, way.quote, way.units)]

    if (fits := in_range(1)) or series.has_given_units or not _is_believable(series):
        return fits
    has_drifted = certainty and level.fits(written.base, written.quote, written.units, _DRIFT_SLACK)
    if has_drifted or level.fits(inverted.base, inverted.quote):
        return []  # the user's pair may be upside down, which no number of units should hide
    scaled = [way for units in _POWERS for way in in_range(units)]
    # Only a weak currency is quoted for ten units, and no point is that large.
    scaled = [way for way in scaled if way.units != 10 or level.typical < 5]
    if certainty >= Certainty.TICKER:
        scaled = [way for way in scaled if way.base == written.base] or scaled
    scaled = [
        way
        for way in dict.fromkeys(scaled)
        if (level.distance(way.base, way.quote, way.units) or 0) < _MOST_DISTANCE
    ]
    rivals = [way for way in scaled if way.base == scaled[0].base]
    if len(rivals) > 1 and (level.typical > 10_000 or not (series.values % 1 > 0).any()):
        cause = f"{place}: {series.name} seems to be in points, and the size of a point is unclear."
        choices = {
            f"{prefix}{way.units}": f"{way.pair.name} is about {level.typical / way.units:.5g}"
            for way in rivals
        }
        raise Ambiguity(cause, "units", choices)
    return [way for way in scaled if way.units == scaled[0].units]


def _is_believable(series: RawSeries) -> bool:
    return series.level.moves_like(*series.claim.codes)


def _is_implausible(series: RawSeries) -> bool:
    """Say whether a series that is outside its pair's range is too far out to be its rate."""
    level, (one, other) = series.level, series.claim.codes
    if series.has_given_units or level.fits(one, other) is None:
        return False
    ways = _both_ways(series)[: 1 if series.claim.certainty >= Certainty.TICKER else 2]
    slack = _FAR_SLACK if _is_believable(series) else _LABEL_SLACK
    if not level.is_recent:  # currencies have since been redenominated
        slack = 5 if one in _STEADY and other in _STEADY else math.inf
    return not any(level.fits(way.base, way.quote, way.units, slack) for way in ways)


def _refusal(place: str, series: RawSeries, prefix: str) -> Ambiguity:
    level, way = series.level, _both_ways(series)[0]
    cause = f"{place}: {series.name} is about {level.typical:,.6g}"
    cause += "" if _is_believable(series) else f" and moves by {level.volatility:,.0f} bps a day"
    cause += f", so it does not look like {way.pair.name} rates. Check the column and the pair."
    choices = {f"{prefix}{way.units}": "measure it as written"}
    for units in _POWERS:
        if level.fits(way.base, way.quote, units):
            choices[f"{prefix}{units}"] = f"it is {Orientation(way.base, way.quote, units)}"
    return Ambiguity(cause, "units", choices)


def _in_hundreds(
    at: int, series: Sequence[RawSeries], fitting: Sequence[list[Orientation]]
) -> list[Orientation]:
    """Read a series per 100 units if the others show that, as with 7 kronor for 100 yen."""
    own, fits = series[at], fitting[at]
    if len(fits) != 1 or own.claim.units or own.claim.certainty >= Certainty.STATED:
        return []
    inverted = Orientation(fits[0].quote, fits[0].base, 100)
    if inverted.quote == "USD" or not own.level.fits(inverted.base, inverted.quote, inverted.units):
        return []  # tables of dollar rates often mix the two directions
    place = own.claim.codes.index(inverted.quote)
    alike = all(each.claim.codes[place] == inverted.quote for each in series)
    others = [*fitting[:at], *fitting[at + 1 :]]
    return [inverted] if alike and _shared_side(series, others) == (inverted.quote, False) else []


def _shared_side(
    series: Sequence[RawSeries], fitting: Sequence[list[Orientation]]
) -> tuple[str, bool] | None:
    """Return the currency that all series share, and whether the clear ones have it as base."""
    clear = [fits[0] for fits in fitting if len(fits) == 1]
    shared = set.intersection(*(set(each.claim.codes) for each in series))
    if len(shared) != 1 or not clear:
        return None
    code = shared.pop()
    share = sum(way.base == code for way in clear) / len(clear)
    return (code, share > 0.5) if share >= 0.95 or share <= 0.05 else None


def _is_conventional(way: Orientation) -> bool:
    return way.pair == market_pair(way.base, way.quote)


def _shows_convention(series: Sequence[RawSeries], fitting: Sequence[list[Orientation]]) -> bool:
    """Say whether the clear series go both ways round one currency, each as dealers quote it."""
    clear = [fits[0] for fits in fitting if len(fits) == 1]
    shared = set.intersection(*(set(each.claim.codes) for each in series))
    both_ways = len({way.base in shared for way in clear}) == 2
    return len(shared) == 1 and both_ways and all(map(_is_conventional, clear))


def _slash_means_per(series: Sequence[RawSeries], fitting: Sequence[list[Orientation]]) -> bool:
    """Say whether a slash means "per" in this table, as where YEN/US$ heads 150."""
    inverted = [
        fits[0].base != each.claim.codes[0]
        for each, fits in zip(series, fitting, strict=True)
        if len(fits) == 1 and each.claim.certainty == Certainty.SLASH
    ]
    return sum(inverted) > len(inverted) / 2


def _as_labelled(series: RawSeries, fits: list[Orientation], means_per: bool) -> Orientation | None:
    """Follow an explicit label, unless the level is far from it."""
    way, certainty = _both_ways(series)[0], series.claim.certainty
    slash = certainty == Certainty.SLASH and _is_conventional(way) and not means_per
    near = series.level.fits(way.base, way.quote, way.units, _LABEL_SLACK)
    scaled = any(each.units != way.units for each in fits)
    return way if (slash or certainty >= Certainty.TICKER) and near and not scaled else None


def _best_guess(
    series: RawSeries, fits: list[Orientation], side: tuple[str, bool] | None
) -> Orientation | None:
    certainty, ways = series.claim.certainty, fits if len(fits) == 2 else _both_ways(series)
    if len(fits) == 1:
        return fits[0]
    if certainty >= Certainty.TICKER:
        return ways[0]
    usual = next((way for way in ways if side and (way.base == side[0]) == side[1]), None)
    dated = _by_year(series, ways)
    if usual and dated and usual != dated:
        return dated if dated.pair == market_pair(*series.claim.codes) else None
    as_dealers_write = ways[0].pair == market_pair(*series.claim.codes)
    if certainty == Certainty.SLASH and not usual and (as_dealers_write or not fits):
        return ways[0]
    return usual or dated


def _by_year(series: RawSeries, ways: Sequence[Orientation]) -> Orientation | None:
    distances = [series.level.distance(way.base, way.quote, way.units) for way in ways]
    for way, own, other in zip(ways, distances, distances[::-1], strict=True):
        if own is not None and other is not None and own < 0.08 and other > 2 * own + 0.04:
            return way
    return None


def _ask(place: str, series: RawSeries, count: int, prefix: str) -> Orientation:
    ways = _both_ways(series)
    cause = f"{place}: {series.name} may be {ways[0]} or {ways[1]}."
    if count > 1 and series.claim.certainty == Certainty.NONE and series.base_added:
        raise Ambiguity(cause, "quoted", QUOTED)
    raise Ambiguity(cause, "pair", {prefix + way.pair.name: str(way) for way in ways})
