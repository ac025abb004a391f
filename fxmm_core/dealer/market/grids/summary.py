"""Keeps the Clients grid in step with the summary that its rows were fitted to."""

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.grids import Grids
from fxmm_core.dealer.market.grids.cells import read_number
from fxmm_core.dealer.market.grids.fill import grids_of
from fxmm_core.dealer.market.market import Market
from fxmm_core.support.errors import listed


def with_fitted_rows(grids: Grids, market: Market) -> Grids:
    """Return the grids with the summary's clients as `market` has them, and all else as typed."""
    fresh, stated = grids_of(market), {each[:2] for each in market.summary}
    fitted = dict(zip(market.stream_names, fresh["clients"], strict=True))
    ids = dict(zip(market.sizes.tolist(), (row["id"] for row in fresh["sizes"]), strict=True))
    columns = {"alpha": "alpha", "beta": "beta"} | {
        f"{side}:{row['id']}": f"{side}:{ids[read_number(text, limits.SIZE)]}"
        for row in grids["sizes"]
        if (text := row.get("size", "").strip())
        for side in ("bid", "ask")
    }
    # The grids go on from `market`, so its names are now their first.
    rows = [row | {"was": row.get("tier", "").strip()} for row in grids["clients"]]
    currencies = [r | {"was": r.get("currency", "").strip().upper()} for r in grids["currencies"]]
    for row in rows:
        pair, tier = (row.get(key, "").strip() for key in ("pair", "tier"))
        if pair and (name := (CurrencyPair.parse(pair).name, tier)) in stated:
            row |= {own: fitted[name][theirs] for own, theirs in columns.items()}
    return grids | {"clients": rows, "currencies": currencies}


def detached_remarks(before: Market, after: Market, cause: str) -> list[str]:
    """Name the clients that `cause` has taken out of the summary."""
    left = [s for s in before.summary if s not in after.summary and s[:2] in after.stream_names]
    names = listed((f"{s.pair} ({s.tier})" for s in left), 6)
    text = (
        f"{cause} changed the clients of {names}, so your summary no longer holds for them. They "
        "stay as shown, and are not refitted when the risk changes."
    )
    return [text] if left else []
