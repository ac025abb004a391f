"""Test vectors: books and times that take an engine down every branch, with the right answers.

Many books are tried at each of the day's special times, and the fewest are kept that reach all the
branches which any of them reaches.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from fxmm_core.conventions.units import TICKS_PER_DAY, Floats, Ints
from fxmm_core.dealer.market.market import ASK, BID
from fxmm_core.dealer.market.timetable import timetable
from fxmm_core.dealer.policy import rules
from fxmm_core.dealer.policy.hedging import MAX_SPEED
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.value import CurvedValue

_MOST_PAIRS = 12  # in one vector; a larger market has different ones at each time
_STEADY_ROUNDS = 4  # of books and pairs, where no time is special
_MOST_SLOTS = 3  # whose starts are tested
_POSITIONS = np.geomspace(0.3, 3000, 25)  # M
_HUGE = 1e5  # M, which only the top speed of hedging needs
# In bps. Nearer its threshold than this, a hedge rate would test only the rounding of its signal.
_CLEAR_OF_THRESHOLD = 1e-3
_PRICE_RULES = ("skew_shown", "max_skew", "min_spread", "never_through_mid")


def vectors_of(policy: Policy) -> list[dict[str, Any]]:
    """Return the vectors of a policy. They are the same on every call."""
    random, vectors, reached = np.random.default_rng(0), [], set[str]()
    for moment, then in _moments(policy):
        books = _books(then, random)
        pairs = _some_pairs(then, books, random)
        books = books[_is_clear(then, books, pairs) | ~books.any(axis=1)]
        masks = _branches(then, books, pairs)
        names, hits = np.array(list(masks)), np.column_stack(list(masks.values()))
        # A flat book would hide an error in the time, so each time gets one of a usual size.
        chosen = [int(np.abs(np.abs(books).min(axis=1) - 5).argmin())]
        while True:
            reached |= set(names[hits[chosen].any(axis=0)])
            gains = hits[:, ~np.isin(names, list(reached))].sum(axis=1)
            if not gains.any():
                break
            chosen.append(int(gains.argmax()))
        vectors += [
            _vector(then, books[n], pairs, [*moment, *names[hits[n]].tolist()]) for n in chosen
        ]
    return vectors


def _moments(policy: Policy) -> Iterator[tuple[list[str], Policy]]:
    """Yield the policy at each time that an engine could get wrong, with what is special then."""
    if not policy.schedule:
        yield from [([], policy)] * _STEADY_ROUNDS
        return
    market, table, end = policy.market, timetable(policy.market), TICKS_PER_DAY
    special = [(end, "start of the day"), (0, "close" if market.close else "midnight")]
    special += [(end - 1, "first tick"), (1, "last tick"), (23, "last minutes"), (1237, "mid-day")]
    for tick in table.event_ticks.tolist():
        for later, words in {-9: "before an event", 0: "at an event", 1: "after an event"}.items():
            special.append((-(tick + later) % end, words))
    starts = 1 + np.flatnonzero(np.diff(table.slot_by_tick))
    cost_changes = np.abs(np.diff(table.hedge_cost[table.slot_by_tick], axis=0)).sum(axis=1)
    for tick in starts[np.argsort(-cost_changes[starts - 1], kind="stable")[:_MOST_SLOTS]].tolist():
        special += [(end - tick + 1, "end of a slot"), (end - tick, "start of a slot")]
    for ticks in dict(special):
        yield [words for at, words in special if at == ticks], policy.before_close(ticks)


def _some_pairs(policy: Policy, books: Floats, random: np.random.Generator) -> Ints:
    """Choose pairs at random, with one of each kind that has a branch of its own."""
    market = policy.market
    order, limited = random.permutation(len(market.pairs)), np.isfinite(market.position_limits)
    kinds: list[Any] = [mask.any(axis=0) for mask in _hedge_branches(policy, books).values()]
    kinds.append(limited[market.base] | limited[market.quote])
    narrowest = policy.unskewed_markups == policy.unskewed_markups.min()  # for min_spread
    for streams in (market.markout.any(axis=1), market.skew_shown < 1, narrowest.any(axis=1)):
        kinds.append(np.isin(np.arange(len(order)), market.stream_pair[streams]))
    wanted = [pair for kind in kinds for pair in order[kind[order]][:1]]
    return np.sort(list(dict.fromkeys([*wanted, *order]))[:_MOST_PAIRS])


def _books(policy: Policy, random: np.random.Generator) -> Floats:
    """Return books from flat to absurd, with some on a position limit or just short of a clip."""
    market = policy.market
    n, limits = len(market.currencies), market.position_limits[:-1]
    sizes = np.append(_POSITIONS, [_HUGE] * bool((market.phi < 1).any()))
    spread = (sizes[:, None] * random.uniform(-1, 1, (len(sizes), n))).round(2)
    books = [np.zeros((1, n)), spread, -spread]
    for axis in random.permutation(np.flatnonzero(np.isfinite(limits)))[:4]:
        for side in (1, -1):
            books.append(np.where(np.arange(n) == axis, side * limits[axis], spread[::2]))
    if clip := market.rules.min_clip:
        for axis in random.permutation(n)[:2]:
            if (band := policy.no_hedging.band(axis, np.zeros(n))) and band.above:
                books.append(np.eye(n)[[axis]] * round(band.high - clip / 4, 6))
    found = np.vstack(books).clip(-10 * _HUGE, 10 * _HUGE) + 0.0
    return found[np.abs(found).max(axis=1).argsort(kind="stable")]


def _is_clear(policy: Policy, books: Floats, pairs: Ints) -> np.ndarray:
    past = (np.abs(policy.hedge_signals(books)) - policy.hedge_thresholds)[:, pairs]
    return np.asarray(((past > _CLEAR_OF_THRESHOLD) | (past < -1e-9)).all(axis=1))


def _branches(policy: Policy, books: Floats, pairs: Ints) -> dict[str, np.ndarray]:
    """Say for each branch which of the books reach it, in one of these pairs."""
    by_pair = _hedge_branches(policy, books)
    found: dict[str, Any] = {"flat book": ~books.any(axis=1)}
    found |= {name: mask[:, pairs].any(axis=1) for name, mask in by_pair.items()}
    streams = np.flatnonzero(np.isin(policy.market.stream_pair, pairs))
    found |= {
        name: mask.any(axis=(1, 2, 3))
        for name, mask in _quote_branches(policy, books, streams).items()
    }
    if isinstance(policy.value, CurvedValue) and policy.value.patch:
        on_grid = policy.value.patch.at(books) != 0
        found |= {"on the grid": on_grid, "off the grid": ~on_grid}
    return found


def _hedge_branches(policy: Policy, books: Floats) -> dict[str, np.ndarray]:
    market = policy.market_now
    signal, rate = np.abs(policy.hedge_signals(books)), policy.hedge_rates_at(books)
    starts, slower = signal > policy.hedge_thresholds, np.abs(rate) < 0.999 * MAX_SPEED
    return {
        "no venue": (rate == 0) & ~market.has_venue,
        "no hedge": (signal <= market.psi) & market.has_venue,
        "hedge buys": rate > 0,
        "hedge sells": rate < 0,
        "hedge waits for min_clip": (signal > market.psi) & ~starts,
        "hedge stops at a limit": starts & (rate == 0),
        "hedge with phi below 1": (rate != 0) & (market.phi < 1) & slower,
        "hedge at top speed": (market.phi < 1) & ~slower,
    }


def _quote_branches(policy: Policy, books: Floats, streams: Ints) -> dict[str, np.ndarray]:
    market, markups = policy.market, policy.markups_at(books, streams)
    quoted = ~np.isnan(markups)
    free, unskewed = policy.free_markups_at(books, streams), policy.unskewed_markups[streams, None]
    found = {
        "quote that no rule moves": markups == free,
        "quote through the mid": markups < 0,
        "markout": quoted & (market.markout[streams, None] != 0),
        "no quote at a limit": ~quoted,
    }
    for rule in filter(market.rules.in_force().__contains__, _PRICE_RULES):
        without = replace(market, rules=market.rules.edited({rule: None}, {}))
        change = markups - rules.constrained(free, unskewed, without, streams)
        found |= {f"{rule} raises": change > 1e-6, f"{rule} lowers": change < -1e-6}
    return found


def _vector(policy: Policy, y: Floats, pairs: Ints, reaches: list[str]) -> dict[str, Any]:
    market, names = policy.market, policy.market.stream_names
    streams = np.flatnonzero(np.isin(market.stream_pair, pairs))
    columns = policy.hedge_signals(y), policy.hedge_thresholds, policy.hedge_rates_at(y)
    hedges = finite_or_none(np.column_stack(columns)[pairs])
    markups = finite_or_none(policy.markups_at(y, streams))
    ticks_left = policy.schedule.ticks_left if policy.schedule else TICKS_PER_DAY
    return {
        "time": None if ticks_left == TICKS_PER_DAY else policy.time,
        "inventory": dict(zip(market.currencies, y.tolist(), strict=True)),
        "reaches": reaches,
        "quotes": [
            {
                "pair": names[n][0],
                "tier": names[n][1],
                "bid_markups": both[BID],
                "ask_markups": both[ASK],
            }
            for n, both in zip(streams, markups, strict=True)
        ],
        "hedges": [
            {"pair": market.pairs[n], "signal": signal, "threshold": threshold, "rate": rate}
            for n, (signal, threshold, rate) in zip(pairs, hedges, strict=True)
        ],
    }


def finite_or_none(values: Floats) -> Any:
    """Return an array as lists, with None for each number that JSON cannot hold."""
    return np.where(np.isfinite(values), values + 0.0, np.array(None)).tolist()
