"""What to quote and hedge for a real book."""

from collections.abc import Mapping
from dataclasses import astuple

import numpy as np
import pandas as pd

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import pip_size
from fxmm_core.conventions.rounding import round_up
from fxmm_core.conventions.units import BPS, MONEY_PER_BPS_M, Floats
from fxmm_core.dealer.analysis.curves import InventoryLine, inventory_scale
from fxmm_core.dealer.analysis.orders import book_risk
from fxmm_core.dealer.analysis.rules_of_thumb import hedge_points
from fxmm_core.dealer.analysis.skew_split import skew_split
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.spots import Spots, date_text
from fxmm_core.dealer.policy.policy import Policy, require_policy
from fxmm_core.dealer.policy.prices import by_side, ladder_warnings, price, quote_labels
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.ticket_book import ByPair, Positions, TypedPositions
from fxmm_core.dealer.studies.ticket_hedges import hedging
from fxmm_core.dealer.studies.ticket_time import coming_events, time_facts, time_warnings
from fxmm_core.parsing.sources import ReadAs
from fxmm_core.support.errors import InputError, listed

_TABLE_STEPS = 10  # each side of flat
_MOST_TABLE_ROWS = 500_000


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
    """Return the orders, the price ladder and the risk of a book, at the policy's time of day.

    `positions` is an inventory, a text such as "EUR 25m, GBP -3.5M", the `Path` of a table, or a
    list of texts and paths. `bare` says whether a number with no suffix is in "millions",
    "thousands" or "units", and `amounts_in` whether an amount that names no currency is in the
    "reference" currency or its "own". `read_as` gives columns other meanings, and `decimal` is
    "point" or "comma". Left out, these raise an error where they matter.

    Inside the JSON of `fxmm ticket`:

    - `ladder`: `pair`, `tier` and `size`; `bid_markup` and `ask_markup` in bps; `mid`, its
      `mid_source`, `bid` and `ask`; and `bid_pips` and `ask_pips` from mid.
    - `orders`: `pair`, the `side` of its base currency, and its `role`; the `amount` in M of
      `unit`, and its `worth`; `dealing_cost` and `impact_cost`.
    - `order`, `whole_hedge`: `seconds`, `expected_cost`, `risk_after`, and the `benefit`, which is
      the rise in the book's value less costs. The order adds the benefit that it `gives_up`, and
      whether it `ends_inside` the band. Both are null if withheld, or if hedging never ends.
    - `hedges`, `later_hedges`: the model's own hedges, now and on the way to the band. Each has a
      `pair`, `side` and whole `amount`, and a `role`: "direct", "proxy" or "adds". Those now also
      have a speed, `m_per_minute`, and its `cost` in bps.
    - `room`: how much `longer` or `shorter` each `currency` may get before a hedge starts.
    - `events`: the `name`, `at` and `minutes` to go of each, and the `risk` of its jump.
    - `risk_by_currency`: each `currency`, its `position`, its daily risk `alone`, and its
      `contribution` to the book's risk.
    - `skew_split`: for each `pair`, `tier`, `size` and `side`, the parts of its `markup`. `base` is
      that of a trade which costs nothing, and `adverse_selection` is what the markout adds. The
      rest are `own_position`, `correlated_positions`, `size_cost`, `flow_imbalance`, which includes
      drift, and `desk_rules`.
    - `positions`: each `text`, with the `currency`, `amount`, `unit` and `worth` read from it, and
      `unit_assumed`.
    - `spots`: each `pair`, its `mid` and the `source` of that.
    """
    book = TypedPositions.read(
        policy, positions, spots, read_as, bare=bare, amounts_in=amounts_in, decimal=decimal
    )
    market, y = policy.market, book.y
    risk, total = _risk(policy.market_now, y)
    markups = policy.markups_at(y)
    hedge_tables, hedge_facts, hedge_warnings = hedging(policy, y, book.spots)
    tables = {
        "ladder": _ladder(market, markups, book.spots),
        **hedge_tables,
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
    facts = {"risk": total, "spots_date": date_text(book.spots.day)}
    facts |= hedge_facts | time_facts(policy)
    warnings = (*time_warnings(policy, y), *ladder_warnings(market, markups), *book.warnings)
    warnings += (*_hidden_skew_warnings(policy, y, markups), *hedge_warnings, *book.spots.warnings)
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
    """Tabulate markups and hedges at 21 positions in one currency or each, the others `held`."""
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
        books = InventoryLine(axis, reach, y).books(grid)
        pairs = market.stream_pair.repeat(len(market.sizes))
        hedges = {"hedge_rate": policy.hedge_rates_at(books)[:, pairs].ravel()}
        for name, points in hedge_points(policy, axis, y).items():
            hedges[name] = np.tile(points[pairs], len(grid))
        part = pd.concat([quotes] * len(grid), ignore_index=True)
        part.insert(0, "inventory", grid.repeat(len(quotes)))
        part.insert(0, "currency", market.currencies[axis])
        parts.append(part.assign(**by_side("{}_markup", policy.markups_at(books)), **hedges))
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


def _risk(market: Market, y: Floats) -> tuple[pd.DataFrame, float]:
    """Return each currency's part in the risk of holding the book for a day, and that risk."""
    terms, risk = y * (market.covariance @ y), book_risk(market, y)
    table = pd.DataFrame(
        {
            "currency": market.currencies,
            "position": y,
            "alone": MONEY_PER_BPS_M * np.abs(y) * np.sqrt(np.diag(market.covariance)),
            "contribution": MONEY_PER_BPS_M**2 * terms / (risk or np.inf) + 0.0,
        }
    )
    return table, risk
