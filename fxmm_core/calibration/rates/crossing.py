"""Series of any pairs, joined into each currency's value in the reference currency."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fxmm_core.calibration.rates import clock
from fxmm_core.calibration.rates.cleaning import CleanedSeries
from fxmm_core.calibration.rates.clock import DAY, Microseconds
from fxmm_core.conventions.units import TICK_SECONDS, Floats
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import InputError, listed

_MOST_DISAGREEMENT = 0.03
_FRESH_STEPS = 5


@dataclass(frozen=True, eq=False)
class CrossedSeries:
    times: Microseconds
    values: Floats
    step: int
    route: tuple[str, ...]  # the pairs that it came through
    files: str = ""


def cross(
    series: Sequence[CleanedSeries], reference: str
) -> tuple[dict[str, CrossedSeries], list[str]]:
    """Value each currency in the reference by its shortest route, with most rows breaking ties."""
    warnings = list[str]()
    links = _links(series, warnings)
    codes = list(dict.fromkeys(code for pair in links for code in pair))
    if reference not in codes:
        shared = sorted(codes, key=lambda code: -sum(code in pair for pair in links))
        raise Ambiguity(
            f"No rate involves the reference currency, {reference}. Add a file that does, or "
            "choose another.",
            "reference",
            {code: f"measure against {code}" for code in shared[:2]},
        )
    paths: dict[str, CrossedSeries] = {}
    reached = {reference}
    while layer := _next_layer(links, paths, reached):
        paths |= layer
        reached |= set(layer)
    if apart := [code for code in codes if code not in reached]:
        warnings.append(
            f"No rates on the same dates link {listed(apart, 6)} to {reference}, so that is left "
            f"out. Add a file with its rate against {reference}."
        )
    return {code: paths[code] for code in codes if code in paths}, warnings


def _links(
    series: Sequence[CleanedSeries], warnings: list[str]
) -> dict[tuple[str, str], CrossedSeries]:
    intraday = [each for each in series if each.step < DAY]
    mixed = 0 < len(intraday) < len(series)
    if mixed:
        names = listed(dict.fromkeys(each.quotes.file for each in intraday), 3)
        warnings.append(f"To match the other files, only each day's last rate is used of {names}.")
    elif len({each.quotes.times.zoned for each in intraday}) > 1:
        warnings.append(
            "Some files give a time zone and others do not, which are taken as UTC. If they are "
            "not, the correlations come out too low."
        )
    pieces = defaultdict(list)
    for each in series:
        pair = each.quotes.orientation.pair
        path = CrossedSeries(each.times, each.values, each.step, (pair.name,), each.quotes.file)
        path = _daily(path) if mixed and each.step < DAY else _thinned(path)
        if (pair.quote, pair.base) in pieces:
            pieces[pair.quote, pair.base].append(replace(path, values=1 / path.values))
        elif len(path.times):
            pieces[pair.base, pair.quote].append(path)
    return {codes: _merged(parts, warnings) for codes, parts in pieces.items()}


def _daily(path: CrossedSeries) -> CrossedSeries:
    ends, last = clock.closes(path.times + 1, DAY)
    last &= clock.weekday(ends - DAY) < clock.SATURDAY
    return replace(path, times=ends[last] - DAY, values=path.values[last], step=DAY)


def _thinned(path: CrossedSeries) -> CrossedSeries:
    """Put ticks on the simulator's clock, so that those of different pairs line up."""
    width = int(TICK_SECONDS) * clock.SECOND
    if path.step >= DAY or not path.step % width:
        return path
    if path.times[-1] - path.times[0] < 30 * width:
        width = clock.SECOND
    ends, last = clock.closes(path.times, width)
    return replace(path, times=ends[last], values=path.values[last], step=max(width, path.step))


def _merged(pieces: list[CrossedSeries], warnings: list[str]) -> CrossedSeries:
    """Join the pieces of one pair. Where they share a time, the longest gives the rate."""
    if len(pieces) == 1:
        return pieces[0]
    pieces = sorted(pieces, key=lambda piece: -len(piece.times))
    main = pieces[0]
    alike = [piece for piece in pieces if (piece.step > DAY) == (main.step > DAY)]
    for piece in pieces[1:]:
        _, own, other = np.intersect1d(main.times, piece.times, True, return_indices=True)
        sources = f"{main.files} and {piece.files}"
        apart = np.abs(np.log(main.values[own] / piece.values[other]))
        if len(own) and np.median(apart) > _MOST_DISAGREEMENT:
            raise InputError(
                f"{sources} are both read as {main.route[0]}, but differ by "
                f"{np.median(apart):.0%} on the same dates. Name each with --pair FILE=PAIR."
            )
        if len(own) > 1 or piece not in alike:
            warnings.append(f"{sources} both hold {main.route[0]}. The first has priority.")
    times, first = np.unique(np.concatenate([piece.times for piece in alike]), return_index=True)
    return replace(main, times=times, values=np.concatenate([p.values for p in alike])[first])


def _next_layer(
    links: dict[tuple[str, str], CrossedSeries], paths: dict[str, CrossedSeries], reached: set[str]
) -> dict[str, CrossedSeries]:
    layer: dict[str, CrossedSeries] = {}
    for (base, quote), link in links.items():
        if (base in reached) == (quote in reached):
            continue
        new, known = (quote, base) if base in reached else (base, quote)
        path = link if new == base else replace(link, values=1 / link.values)
        path = _product(path, paths[known]) if known in paths else path
        if len(path.times) > (len(layer[new].times) if new in layer else 0):
            layer[new] = path
    return layer


def _product(own: CrossedSeries, leg: CrossedSeries) -> CrossedSeries:
    """Multiply two legs at the slower one's times, using the faster one's last rate if fresh."""
    slow, fast = (own, leg) if own.step >= leg.step else (leg, own)
    route = own.route + leg.route
    if np.array_equal(slow.times, fast.times):
        return CrossedSeries(slow.times, slow.values * fast.values, slow.step, route)
    latest = np.searchsorted(fast.times, slow.times, "right") - 1
    max_age = _FRESH_STEPS * fast.step if fast.step < 5 * clock.MINUTE else 0
    max_age = 3 * DAY if slow.step > DAY else max_age
    fresh = (latest >= 0) & (slow.times - fast.times[latest] <= max_age)
    values = slow.values[fresh] * fast.values[latest[fresh]]
    return CrossedSeries(slow.times[fresh], values, slow.step, route)
