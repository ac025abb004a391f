"""Turns a well-shaped market file into a `Market`, checking that its parts agree."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from fxmm_core.conventions.pairs import CurrencyPair, parse_currency
from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market import correlation, limits
from fxmm_core.dealer.market.assumed import with_marks
from fxmm_core.dealer.market.close import Close
from fxmm_core.dealer.market.day import edited_day
from fxmm_core.dealer.market.events import read_events
from fxmm_core.dealer.market.market import Market, StatedFlow
from fxmm_core.dealer.market.schema import MarketFile, TierTable
from fxmm_core.support.errors import InputError, listed, located, shown


def build_market(file: MarketFile) -> Market:
    with located("reference"):
        reference = parse_currency(file.reference)
    with located("currencies"):
        currencies = _currencies(file.currencies, reference)
    if not file.sizes or len(set(file.sizes)) < len(file.sizes):
        raise InputError("sizes: the ladder is empty or repeats a size. List each size once.")
    codes = (*currencies, reference)
    pairs = _distinct_pairs("pairs", file.pairs, codes)
    tables = list(file.pairs.values())
    streams = [(p, *tier) for p, table in enumerate(tables) for tier in table.tiers.items()]
    if not streams:
        raise InputError(
            "pairs: no pair has any clients. Add tiers to a table such as [pairs.EURUSD]."
        )
    tiers = tuple(dict.fromkeys(name for _, name, _ in streams))
    ladders = np.array([_ladder(pairs[p], name, tier, file.sizes) for p, name, tier in streams])
    market = Market(
        reference=reference,
        currencies=currencies,
        pairs=tuple(pair.name for pair in pairs),
        tiers=tiers,
        sizes=np.array(file.sizes),
        risk_aversion=file.risk_aversion,
        horizon=file.horizon,
        volatility=np.array([table.volatility for table in file.currencies.values()]),
        impact=np.array([table.impact for table in file.currencies.values()]),
        drift=np.array([table.drift for table in file.currencies.values()]),
        correlation=_correlation(file.correlations, codes),
        base=np.array([codes.index(pair.base) for pair in pairs]),
        quote=np.array([codes.index(pair.quote) for pair in pairs]),
        psi=np.array([table.hedge.psi if table.hedge else np.inf for table in tables]),
        eta=np.array([table.hedge.eta if table.hedge else np.inf for table in tables]),
        phi=np.array([table.hedge.phi if table.hedge else 1.0 for table in tables]),
        spots=_spots(file.spots, pairs, codes),
        stream_pair=np.array([p for p, _, _ in streams]),
        stream_tier=np.array([tiers.index(name) for _, name, _ in streams]),
        alpha=ladders[:, 0].copy(),
        beta=ladders[:, 1].copy(),
        intensity=ladders[:, 2:4].copy(),
        markout=ladders[:, 4].copy(),
        markout_seconds=file.markout_seconds,
        method=file.method,
        spots_date=file.spots_date if file.spots else None,
        summary=tuple(
            StatedFlow(pairs[p].name, name, **dict(stated))
            for p, name, _ in streams
            if (stated := file.summary.get(pairs[p].name, {}).get(name))
        ),
        measured=tuple((code, tuple(row.items())) for code, row in file.measured.items()),
    )
    if unreached := market.cut_off_currencies(np.full(len(pairs), True)):
        raise InputError(
            f"pairs: no pair or chain of pairs links {listed(unreached)} to {reference}. Add one, "
            f"such as [pairs.{unreached[0]}{reference}], or remove the currency."
        )
    market = replace(
        market,
        rules=market.rules.edited(file.rules, market.name_checks),
        close=None if file.close is None else Close().edited(file.close, market.currency_code),
        day=None if file.day is None else edited_day(None, file.day, market.name_checks),
        events=read_events(file.events, market.currency_code),
    )
    return with_marks(market if file.desk is None else market.with_desk(file.desk), file.assumed)


def _currencies(names: Iterable[str], reference: str) -> tuple[str, ...]:
    codes = tuple(parse_currency(name) for name in names)
    if not codes:
        raise InputError("the table is empty. Add a currency, such as EUR = { volatility = 80 }.")
    for code in codes:
        if code == reference:
            raise InputError(f"{code} is the reference, so it has no volatility. Remove its line.")
        if codes.count(code) > 1:
            raise InputError(f"{code} is given twice. Keep one line.")
    return codes


def _distinct_pairs(table: str, names: Iterable[str], codes: tuple[str, ...]) -> list[CurrencyPair]:
    written: dict[CurrencyPair, str] = {}
    for name in names:
        with located(f"{table}.{name[:80]}"):
            pair = CurrencyPair.parse(name)
            for code in (pair.base, pair.quote):
                if code not in codes:
                    raise InputError(
                        f"{code} is not among the currencies ({listed(codes)}). "
                        "Correct the name, or add it under [currencies]."
                    )
            if pair in written:
                raise InputError(f"given twice, also as {written[pair]}. Keep one.")
            if pair.inverse in written:
                raise InputError(
                    f"given both ways round, also as {written[pair.inverse]}. Keep one."
                )
            written[pair] = name
    return list(written)


def tier_name(name: str) -> str:
    if not limits.is_name(name):
        raise InputError(
            f"{shown(name)} cannot name a tier. Use 1 to {limits.MAX_NAME} printable characters."
        )
    return name


def _ladder(pair: CurrencyPair, name: str, tier: TierTable, sizes: list[float]) -> Floats:
    """Return a tier's α, β, bid and ask intensities and markout, as five rows by size."""
    with located(f"pairs.{pair.name}.tiers"):
        tier_name(name)
    for key, value in tier:
        if isinstance(value, list) and len(value) != len(sizes):
            raise InputError(
                f"pairs.{pair.name}.tiers.{name}.{key}: {len(value)} numbers for {len(sizes)} "
                "sizes. Give one for each size."
            )
    rows = np.empty((5, len(sizes)))
    rows[0], rows[1], rows[4] = tier.alpha, tier.beta, tier.markout
    rows[2], rows[3] = tier.intensity or tier.intensity_bid, tier.intensity or tier.intensity_ask
    return rows


def _correlation(entries: dict[str, float], codes: tuple[str, ...]) -> Floats:
    *currencies, reference = codes
    matrix = np.eye(len(currencies))
    pairs = _distinct_pairs("correlations", entries, codes)
    for pair, value in zip(pairs, entries.values(), strict=True):
        if reference in pair:
            raise InputError(
                f"correlations.{pair.name}: correlations are between two currencies' values in "
                f"{reference}, so {reference} itself has none. Remove the line."
            )
        i, j = codes.index(pair.base), codes.index(pair.quote)
        matrix[i, j] = matrix[j, i] = value
    with located("correlations"):
        correlation.require_valid(currencies, matrix)
    return matrix


def _spots(entries: dict[str, float], pairs: list[CurrencyPair], codes: tuple[str, ...]) -> Floats:
    given = dict(zip(_distinct_pairs("spots", entries, codes), entries.values(), strict=True))
    quoted = set(pairs)
    for pair in given:
        if pair not in quoted and pair.inverse not in quoted:
            raise InputError(f"spots.{pair.name}: no such pair under [pairs]. Remove the line.")
    return np.array([given.get(pair) or 1 / given.get(pair.inverse, np.nan) for pair in pairs])
