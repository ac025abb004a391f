"""A user's book as exact tables and as JSON."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from fxmm_core.conventions.units import Floats
from fxmm_core.options.books.book import RevaluedBook, revalue_book
from fxmm_core.options.books.explain import without_cross_terms
from fxmm_core.options.books.revaluation import Revaluation
from fxmm_core.options.books.risk import in_dealer_units, scenario_table
from fxmm_core.options.books.snapshots import Source
from fxmm_core.parsing.sources import File

_AMOUNTS = ("opening_value", "closing_value", "settled", "premium", "pnl")


@dataclass(frozen=True, eq=False)
class BookExplain:
    """A book's P&L explain.

    `total` is in the reference currency. Other money is in each pair's quote currency, and risk is
    in the pricer's units.
    """

    book: RevaluedBook
    vanna_volga: bool

    def __repr__(self) -> str:
        total = self.total
        without = f" without {', '.join(total['unconverted'])}" if total["unconverted"] else ""
        rows = [f"Book P&L{without}: {total['converted_pnl']:+,.0f} {total['currency']}"]
        for name, own in self.pairs.items():
            spots = total["by_pair"][name]["spots"].items()
            rates = "".join(f", at {pair} {spot:g}" for pair, spot in spots)
            rows.append(f"{name}: {own['pnl']:+,.0f} {own['currency']}{rates}")
        return "\n".join(rows)

    @cached_property
    def total(self) -> dict[str, Any]:
        """The whole book at the closing spots. `pnl` is None if a pair cannot be converted."""
        linked, by_pair = self.book.conversions, {}
        for name, own in self.pairs.items():
            each = linked.get(name)
            by_pair[name] = {
                "pnl": own["pnl"] * each.rate if each else None,
                "rate": each.rate if each else None,
                "spots": each.spots if each else {},
            }
        pnl = sum(self.pairs[name]["pnl"] * each.rate for name, each in linked.items())
        unconverted = [name for name in by_pair if name not in linked]
        return {
            "currency": self.book.reference,
            "pnl": None if unconverted else pnl,
            "converted_pnl": pnl,
            "unconverted": unconverted,
            "explain": {name: float(part.sum()) for name, part in self.converted_parts().items()},
            "by_pair": by_pair,
        }

    def converted_parts(self) -> dict[str, Floats]:
        return _shown_parts(self.book.converted_parts(), self.vanna_volga)

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.book.warnings

    @property
    def left_out(self) -> pd.DataFrame:
        return self.book.left_out

    @cached_property
    def pairs(self) -> dict[str, dict[str, Any]]:
        return {name: self._totals(revalued) for name, revalued in self.book.pairs.items()}

    @cached_property
    def trades(self) -> pd.DataFrame:
        tables = [trade_table(revalued, self.vanna_volga) for revalued in self.book.pairs.values()]
        return pd.concat(tables).sort_values("line", ignore_index=True)

    def to_dict(self) -> dict[str, Any]:
        revalued = next(iter(self.book.pairs.values()))
        return {
            "total": self.total,
            "before": str(revalued.before.date),
            "after": str(revalued.after.date),
            "pairs": self.pairs,
            "trades": self.trades.to_dict("records"),
            "left_out": self.left_out.to_dict("records"),
            "columns": self.book.columns.to_dict("records"),
            "warnings": list(self.warnings),
        }

    def _totals(self, revalued: Revaluation) -> dict[str, Any]:
        pair = revalued.after.pair
        return {
            "currency": pair.quote,
            **{name: float(revalued.trades[name].sum()) for name in _AMOUNTS},
            "explain": {k: float(v.sum()) for k, v in parts_of(revalued, self.vanna_volga).items()},
            "risk": {name: float(column.sum()) for name, column in risk_of(revalued).items()},
            "scenarios": scenario_table(revalued.scenarios).to_dict("records"),
        }


def explain_book(
    trades: File, before: Source, after: Source, *, vanna_volga: bool = False, **options: Any
) -> BookExplain:
    """Explain the P&L and the risk of a file of trades, between two markets.

    Each market is a quotes file, or a list with a surface or a forward curve for each pair.
    `options` are `reference`, `before_vols`, `after_vols`, `pair`, `skip_bad_rows`, `date_order`,
    `decimal`, `notional_unit`, `points`, `side_of` and `read_as`.

    Inside the JSON of `fxmm explain`:

    - `total`: the `pnl` in the reference `currency`, or null if some pairs are `unconverted`.
      `converted_pnl` and its `explain` are over the others. `by_pair` has each one's P&L, its
      `rate` and the `spots` that give that.
    - `pairs`: by pair, its `currency`, `opening_value`, `closing_value`, `settled`, `premium` and
      `pnl`. `explain` has the parts: `new_trades`, `delta`, `gamma`, `vega`, `theta`,
      `domestic_rho`, `foreign_rho`, `vanna`, `volga`, `hedging_cost` and `unexplained`. `risk` has
      the `value` and the Greeks, and `scenarios` the P&L of each `spot_move` and `vol_move`, as
      decimals.
    - `trades`: each one's `line`, `id`, `pair`, `kind`, `notional`, `strike`, `expiry`, `delivery`
      and `status`, and a pair's amounts, parts and Greeks. Its parts start with "pnl_".
    - `left_out`: `line`, `id` and `reason`.
    """
    return BookExplain(revalue_book(trades, before, after, **options), vanna_volga)


def parts_of(revalued: Revaluation, vanna_volga: bool) -> dict[str, Floats]:
    return _shown_parts(revalued.parts, vanna_volga)


def _shown_parts(table: pd.DataFrame, vanna_volga: bool) -> dict[str, Floats]:
    parts = _arrays(table)
    return parts if vanna_volga else without_cross_terms(parts)


def risk_of(revalued: Revaluation) -> dict[str, Floats]:
    return in_dealer_units(_arrays(revalued.greeks), revalued.after.spot)


def trade_table(revalued: Revaluation, vanna_volga: bool) -> pd.DataFrame:
    days = {name: revalued.trades[name].dt.strftime("%Y-%m-%d") for name in ("expiry", "delivery")}
    parts = {f"pnl_{name}": column for name, column in parts_of(revalued, vanna_volga).items()}
    risk = {name: column for name, column in risk_of(revalued).items() if name != "value"}
    return revalued.trades.assign(**days, **parts, **risk)


def _arrays(table: pd.DataFrame) -> dict[str, Floats]:
    return {name: table[name].to_numpy() for name in table.columns}
