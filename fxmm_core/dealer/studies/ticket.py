"""What to quote and hedge for a real book."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np
import pandas as pd

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import pip_size
from fxmm_core.conventions.rounding import round_up
from fxmm_core.conventions.units import BPS, MINUTES_PER_DAY, MONEY_PER_BPS_M, Floats
from fxmm_core.dealer.analysis.curves import InventoryLine, inventory_scale
from fxmm_core.dealer.analysis.skew_split import skew_split
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.positions import BookPosition, positions_in, read_positions_table
from fxmm_core.dealer.market.spots import Spots, complete_spots, date_text
from fxmm_core.dealer.market.typed_positions import table_text
from fxmm_core.dealer.policy.hedging import cost_per_m
from fxmm_core.dealer.policy.policy import Policy, require_policy
from fxmm_core.dealer.policy.prices import by_side, ladder_warnings, price, quote_labels
from fxmm_core.dealer.policy.rules import AT_LIMIT
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.ticket_time import coming_events, time_facts, time_warnings
from fxmm_core.parsing.reading import Reading
from fxmm_core.parsing.sources import DataFile, File, ReadAs
from fxmm_core.support.errors import InputError, listed, shown

Positions = File | Sequence[File] | Mapping[str, float] | None  # a str is a text, and not a path
ByPair = Mapping[str, float] | None

DIRECT, PROXY, ADDS = "direct", "proxy", "adds"

_UNUSUAL = 10  # times the largest trade, and the position that skews by a whole markup
_TABLE_STEPS = 10  # each side of flat
_MOST_TABLE_ROWS = 500_000


@dataclass(frozen=True, eq=False)
class TypedPositions:
    """A book's positions as read from the user, with the arguments that would read them again."""

    y: Floats
    spots: Spots
    entries: list[BookPosition]
    arguments: dict[str, Any]
    warnings: list[str]
    readings: list[Reading]

    @classmethod
    def read(
        cls,
        policy: Policy,
        positions: Positions,
        spots: ByPair,
        read_as: ReadAs,
        **options: str | None,
    ) -> "TypedPositions":
        require_policy(policy, "A ticket")
        market = policy.market
        mids, reference = complete_spots(market, spots), market.reference
        readings = [
            read_positions_table(each, market) for each in _files(positions, read_as, options)
        ]
        if readings:
            entries = [entry for each in readings for entry in positions_in(each, market, mids)]
            source = _arguments(readings)
        else:
            held: Any = positions
            market.inventory_vector(held)
            held = {str(code).upper(): float(m) for code, m in dict(held or {}).items()}
            entries = [BookPosition(f"{c}={m:g}", c, m, reference, m) for c, m in held.items()]
            source = {"positions": held}
        net: dict[str, float] = {}
        for entry in entries:
            net[entry.currency] = net.get(entry.currency, 0) + entry.worth
        y = market.inventory_vector(net)
        warnings = [*policy.warnings, *(text for each in readings for text in each.warnings)]
        if assumed := [entry for entry in entries if entry.assumed]:
            first = assumed[0]
            warnings.append(
                f"{shown(first.text)} is read as worth {abs(first.worth):g} M {reference}, and "
                f"not as {abs(first.amount):g} M {first.currency}. Say which currency amounts are "
                "in, with “Amounts in” or after each amount."
            )
        reach = [_UNUSUAL * inventory_scale(policy, axis) for axis in range(len(y))]
        if (huge := np.abs(y) > np.maximum(reach, _UNUSUAL * market.sizes.max())).any():
            axis = int(huge.argmax())
            warnings.append(
                f"{market.currencies[axis]} is worth {y[axis]:,.0f} M {reference}, far past what "
                "this market's clients leave. Check its unit; the model is a poor guide there."
            )
        if (over := np.abs(y) > market.position_limits[:-1] + AT_LIMIT).any():
            warnings.append(
                f"{listed(np.array(market.currencies)[over].tolist())} is past its position "
                "limit, so nothing that adds to it is quoted or hedged."
            )
        given = {name: float(spot) for name, spot in (spots or {}).items()}
        arguments: dict[str, Any] = {"method": policy.method, "spots": given}
        arguments |= {name: options[name] for name in ("bare", "amounts_in")} | source
        arguments |= {"time": policy.time} if policy.time else {}
        return cls(y, mids, entries, arguments, warnings, readings)


def _files(positions: Positions, read_as: ReadAs, options: dict[str, Any]) -> list[DataFile]:
    """Return the texts and files that positions come in. `read_as` is for the first."""
    sources: Sequence[Any] = positions if isinstance(positions, list | tuple) else [positions]
    if not all(isinstance(each, str | os.PathLike | DataFile) for each in sources):
        return []
    files = [DataFile.pasted(e) if isinstance(e, str) else DataFile.of(e) for e in sources]
    return [file.given(None if n else read_as, **options) for n, file in enumerate(files)]


def _arguments(readings: list[Reading]) -> dict[str, Any]:
    """Return plain arguments that read the same positions again, without their files."""
    texts = [table_text(e.table) if e.file.text is None else e.file.text for e in readings]
    file = readings[0].file
    answers = {k: v for k, v in file.answers.items() if k in ("bare", "amounts_in", "decimal")}
    columns = {"read_as": dict(file.read_as)} if file.read_as else {}
    return {"positions": texts if len(texts) > 1 else texts[0], **answers, **columns}


def ticket(
    policy: Policy,
    positions: Positions = None,
    *,
    spots: ByPair = None,
    bare: str | None = None,
    amounts_in: str | None = None,
    read_as: ReadAs = None,
    decimal: str | None = None,
) -> Report:
    """Return the price ladder, the hedges and the risk of a book, at the policy's time of day.

    `positions` is an inventory, a text such as "EUR 25m, GBP -3.5M", the `Path` of a table, or a
    list of texts and paths. `bare` says whether a number with no suffix is in "millions",
    "thousands" or "units", and `amounts_in` whether an amount that names no currency is in the
    "reference" currency or its "own". `read_as` gives columns other meanings, and `decimal` is
    "point" or "comma". Left out, these raise an error where they matter.
    """
    book = TypedPositions.read(
        policy, positions, spots, read_as, bare=bare, amounts_in=amounts_in, decimal=decimal
    )
    market, y = policy.market, book.y
    risk, total = _risk(policy.market_now, y)
    hedges, markups = _hedges(policy, y), policy.markups_at(y)
    tables = {
        "ladder": _ladder(market, markups, book.spots),
        "hedges": hedges,
        "risk_by_currency": risk,
        "skew_split": skew_split(policy, y),
        "positions": pd.DataFrame(
            map(astuple, book.entries),
            columns=["text", "currency", "amount", "unit", "worth", "unit_assumed"],
        ),
        "spots": pd.DataFrame(
            {"pair": market.pairs, "mid": book.spots.mids, "source": book.spots.sources}
        ),
    }
    if market.events:
        tables["events"] = coming_events(policy, y)
    if book.readings:
        tables["columns"] = book.readings[0].summary().assign(file="")  # a rerun has no file
    facts = {"risk": total, "inside_region": hedges.empty, "spots_date": date_text(book.spots.day)}
    facts |= time_facts(policy)
    warnings = (*time_warnings(policy, y), *ladder_warnings(market, markups), *book.warnings)
    warnings += (*_hidden_skew_warnings(policy, y, markups), *book.spots.warnings)
    return Report("ticket", market, book.arguments, tables, facts, warnings)


def _hidden_skew_warnings(policy: Policy, y: Floats, markups: Floats) -> list[str]:
    """Warn if hiding the skew leaves a tier's price short of what its trade would cost."""
    market = policy.market
    if not market.rules.skew_shown:
        return []
    costs = policy.value.costs(y, market.legs, market.sizes)[market.stream_pair]
    loses = (markups < costs + market.markout[:, None]).any(axis=(1, 2)) & (market.skew_shown < 1)
    names = [" for ".join(market.stream_names[stream]) for stream in np.flatnonzero(loses)]
    text = (
        "On this book, hiding the skew holds some prices short of break-even, so those trades "
        f"would lose money: {listed(names, 3)}. Show more of the skew, or hedge first."
    )
    return [text] if names else []


def positions_of(ticket: Report) -> dict[str, float]:
    table = ticket.tables["risk_by_currency"]
    return dict(zip(table["currency"], table["position"], strict=True))


def skew_table(
    policy: Policy, held: Mapping[str, float] | None = None, *, currency: str | None = None
) -> pd.DataFrame:
    """Tabulate markups at 21 positions in one currency or each in turn, with the others `held`."""
    require_policy(policy, "skew_table")
    market, y = policy.market, policy.market.inventory_vector(held)
    axes = range(len(y)) if currency is None else [market.currency_index(currency)]
    quotes = quote_labels(market)
    if (rows := len(axes) * (2 * _TABLE_STEPS + 1) * len(quotes)) > _MOST_TABLE_ROWS:
        remedy = "Name one currency" if len(axes) > 1 else "Remove pairs, tiers or sizes"
        raise InputError(
            f"The skew table would have {rows:,} rows; the limit is {_MOST_TABLE_ROWS:,}. {remedy}."
        )
    parts = []
    for axis in axes:
        reach = min(3 * inventory_scale(policy, axis), market.position_limits[axis])
        step = round_up(reach / _TABLE_STEPS, (1, 2, 2.5, 5, 10))
        grid = (step * np.arange(-_TABLE_STEPS, _TABLE_STEPS + 1)).round(9).astype(float)
        markups = policy.markups_at(InventoryLine(axis, reach, y).books(grid))
        part = pd.concat([quotes] * len(grid), ignore_index=True)
        part.insert(0, "inventory", grid.repeat(len(quotes)))
        part.insert(0, "currency", market.currencies[axis])
        parts.append(part.assign(**by_side("{}_markup", markups)))
    return pd.concat(parts, ignore_index=True)


def _ladder(market: Market, markups: Floats, spots: Spots) -> pd.DataFrame:
    mids = spots.mids[market.stream_pair]
    pips = np.array([pip_size(CurrencyPair.parse(pair)) for pair in market.pairs])
    pips_per_bps = (BPS * mids / pips[market.stream_pair])[:, None, None]
    return quote_labels(market).assign(
        **by_side("{}_markup", markups),
        mid=mids.repeat(len(market.sizes)),
        **by_side("{}", price(mids, markups)),
        **by_side("{}_pips", markups * pips_per_bps),
        mid_source=np.array(spots.sources)[market.stream_pair].repeat(len(market.sizes)),
    )


def _hedges(policy: Policy, y: Floats) -> pd.DataFrame:
    """List the hedges, fastest first. `side` is what is done to the pair's base currency."""
    market, rates = policy.market_now, policy.hedge_rates_at(y)
    pairs = np.argsort(-np.abs(rates), kind="stable")[: np.count_nonzero(rates)]
    speeds, trades = np.abs(rates[pairs]), np.sign(rates[pairs, None]) * market.legs[pairs]
    return pd.DataFrame(
        {
            "pair": np.array(market.pairs)[pairs],
            "side": np.where(rates[pairs] > 0, "buy", "sell"),
            "m_per_minute": speeds / MINUTES_PER_DAY,
            "cost": cost_per_m(speeds, market.psi[pairs], market.eta[pairs], market.phi[pairs]),
            "role": [_role(trade, y, market.covariance) for trade in trades],
        }
    )


def _role(trade: Floats, y: Floats, covariance: Floats) -> str:
    """Say whether a hedge is direct, a proxy (it grows a position but cuts risk), or neither."""
    if (trade * y < 0)[trade != 0].all():
        return DIRECT
    return PROXY if trade @ covariance @ y < 0 else ADDS


def _risk(market: Market, y: Floats) -> tuple[pd.DataFrame, float]:
    """Return each currency's part in the risk of holding the book for a day, and that risk."""
    terms = y * (market.covariance @ y)
    risk = float(np.sqrt(max(terms.sum(), 0)))
    table = pd.DataFrame(
        {
            "currency": market.currencies,
            "position": y,
            "alone": MONEY_PER_BPS_M * np.abs(y) * np.sqrt(np.diag(market.covariance)),
            "contribution": MONEY_PER_BPS_M * terms / (risk or np.inf) + 0.0,
        }
    )
    return table, MONEY_PER_BPS_M * risk
