"""Which way round each series is quoted, and for how many units."""

from collections.abc import Sequence
from dataclasses import dataclass

from fxmm_core.calibration.rates.choices import QUOTED
from fxmm_core.calibration.rates.extract import Found
from fxmm_core.calibration.rates.labels import Firmness
from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import market_pair
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import listed

_WILDLY_OFF = 1.15  # times the end of a pair's range


@dataclass(frozen=True)
class Way:
    """A value is the price of `units` of `base`, in `quote`."""

    base: str
    quote: str
    units: int = 1

    @property
    def pair(self) -> CurrencyPair:
        return CurrencyPair(self.base, self.quote)

    def __str__(self) -> str:
        return f"{self.quote} per {f'{self.units:,} ' * (self.units > 1)}{self.base}"


def orient(place: str, series: Sequence[Found], *, alone: bool) -> tuple[list[Way], list[str]]:
    fitting = [_fitting(each) for each in series]
    fitting = [_in_hundreds(at, series, fitting) or fits for at, fits in enumerate(fitting)]
    habit = _habit(series, fitting)
    per, dealers = _slash_means_per(series, fitting), _shows_convention(series, fitting)
    ways, by_level, odd, conventional = [], [], [], []
    for each, fits in zip(series, fitting, strict=True):
        way = _as_labelled(each, fits, per)
        if not way and dealers and len(fits) != 1 and not each.claim.firmness:
            way = next(way for way in _both(each) if _is_conventional(way))
            conventional.append(f"{each.name} as {way}")
        way = way or _chosen(each, fits, habit) or _ask(place, each, len(series), alone)
        ways.append(way)
        label = f"{each.name} as {way}"
        stated = each.claim.units.get(way.base, 1)
        turned = way.base != each.claim.codes[0] and each.claim.firmness
        if each.level.fits(way.base, way.quote, way.units) is False:
            odd.append(label)
        elif turned or way.units != stated or (len(series) == 1 and not each.claim.firmness):
            by_level.append(label)
    notes = (
        (by_level, "{}: the size of the rates, and not the label, says to read {}."),
        (odd, "{}: {} is far from its usual level. Check it, or set it with --pair or --quoted."),
        (
            conventional,
            "{}: its rates follow market convention, so it reads {}. --quoted changes that.",
        ),
    )
    return ways, [text.format(place, listed(some, 3)) for some, text in notes if some]


def _both(series: Found, units: int = 1) -> tuple[Way, Way]:
    """As written, and inverted."""
    one, other = series.claim.codes
    stated = series.claim.units
    return Way(one, other, stated.get(one, units)), Way(other, one, stated.get(other, units))


def _fitting(series: Found) -> list[Way]:
    """The ways that its level allows, with the likeliest number of units that allows any."""
    for units in (1, 100, 1000, 10, 10_000):
        ways = _both(series, units)[: 1 if series.claim.firmness == Firmness.GIVEN else 2]
        if units > 1 and series.level.fits(ways[0].quote, ways[0].base):
            break  # the user's pair is upside down, which no number of units should hide
        if fits := [way for way in ways if series.level.fits(way.base, way.quote, way.units)]:
            return fits
    return []


def _in_hundreds(at: int, series: Sequence[Found], fitting: Sequence[list[Way]]) -> list[Way]:
    """7 kronor for 100 yen looks like 7 yen for a krona, until the other series are heard."""
    own, fits = series[at], fitting[at]
    if len(fits) != 1 or own.claim.units or own.claim.firmness >= Firmness.STATED:
        return []
    turned = Way(fits[0].quote, fits[0].base, 100)
    if turned.quote == "USD" or not own.level.fits(turned.base, turned.quote, turned.units):
        return []  # tables of dollar rates often mix the two directions
    place = own.claim.codes.index(turned.quote)
    alike = all(each.claim.codes[place] == turned.quote for each in series)
    others = [*fitting[:at], *fitting[at + 1 :]]
    return [turned] if alike and _habit(series, others) == (turned.quote, False) else []


def _habit(series: Sequence[Found], fitting: Sequence[list[Way]]) -> tuple[str, bool] | None:
    """The currency that the clear series share, and whether it is always their base."""
    clear = [fits[0] for fits in fitting if len(fits) == 1]
    shared = set.intersection(*(set(each.claim.codes) for each in series))
    if len(shared) != 1 or not clear:
        return None
    code = shared.pop()
    share = sum(way.base == code for way in clear) / len(clear)
    return (code, share > 0.5) if share >= 0.95 or share <= 0.05 else None


def _is_conventional(way: Way) -> bool:
    return way.pair == market_pair(way.base, way.quote)


def _shows_convention(series: Sequence[Found], fitting: Sequence[list[Way]]) -> bool:
    """The clear series go both ways round their shared currency, each as dealers quote it."""
    clear = [fits[0] for fits in fitting if len(fits) == 1]
    shared = set.intersection(*(set(each.claim.codes) for each in series))
    both_ways = len({way.base in shared for way in clear}) == 2
    return len(shared) == 1 and both_ways and all(map(_is_conventional, clear))


def _slash_means_per(series: Sequence[Found], fitting: Sequence[list[Way]]) -> bool:
    """As where YEN/US$ heads 150, so that EURO/US$ beside it is euros for a dollar."""
    turned = [
        fits[0].base != each.claim.codes[0]
        for each, fits in zip(series, fitting, strict=True)
        if len(fits) == 1 and each.claim.firmness == Firmness.SLASH
    ]
    return sum(turned) > len(turned) / 2


def _as_labelled(series: Found, fits: list[Way], per: bool) -> Way | None:
    """An explicit label stands, unless the level is wildly off."""
    way, firmness = _both(series)[0], series.claim.firmness
    slash = firmness == Firmness.SLASH and _is_conventional(way) and not per
    near = series.level.fits(way.base, way.quote, way.units, _WILDLY_OFF)
    scaled = any(each.units != way.units for each in fits)
    return way if (slash or firmness >= Firmness.TICKER) and near and not scaled else None


def _chosen(series: Found, fits: list[Way], habit: tuple[str, bool] | None) -> Way | None:
    firmness, ways = series.claim.firmness, fits if len(fits) == 2 else _both(series)
    if len(fits) == 1:
        return fits[0]
    if firmness >= Firmness.TICKER:
        return ways[0]
    usual = next((way for way in ways if habit and (way.base == habit[0]) == habit[1]), None)
    dated = _by_year(series, ways)
    if usual and dated and usual != dated:
        return dated if dated.pair == market_pair(*series.claim.codes) else None
    as_dealers_write = ways[0].pair == market_pair(*series.claim.codes)
    if firmness == Firmness.SLASH and not usual and (as_dealers_write or not fits):
        return ways[0]
    return usual or dated


def _by_year(series: Found, ways: Sequence[Way]) -> Way | None:
    distances = [series.level.distance(way.base, way.quote, way.units) for way in ways]
    for way, own, other in zip(ways, distances, distances[::-1], strict=True):
        if own is not None and other is not None and own < 0.08 and other > 2 * own + 0.04:
            return way
    return None


def _ask(place: str, series: Found, count: int, alone: bool) -> Way:
    ways = _both(series)
    cause = f"{place}: {series.name} may be {ways[0]} or {ways[1]}."
    if count > 1 and series.claim.firmness == Firmness.NONE and series.halved:
        raise Ambiguity(cause, "quoted", QUOTED)
    key = f"{series.name}=" if count > 1 else "" if alone else f"{place}="
    raise Ambiguity(cause, "pair", {key + way.pair.name: str(way) for way in ways})
