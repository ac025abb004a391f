"""A market cut down to what one person can deal."""

from fxmm_core.conventions.rounding import round_up
from fxmm_core.dealer.market.document import Document, document_of, market_from
from fxmm_core.dealer.market.market import Market
from fxmm_core.support.errors import InputError

MOST_PAIRS = 10
_LIMIT_IN_SIZES = 2  # the default position limit, in multiples of the largest size
_BY_SIZE = ("sizes", "alpha", "beta", "intensity", "intensity_bid", "intensity_ask", "markout")


def desk_market(
    market: Market,
    *,
    hedging: bool = True,
    largest_size: float | None = None,
    position_limit: float | None = None,
) -> Market:
    """Return the market for a round, with no close and a position limit as its only rule."""
    document = document_of(market)
    for key in ("close", "horizon", "desk"):
        document.pop(key, None)
    if len(market.pairs) > MOST_PAIRS:
        _keep_pairs(document, _busiest(market))
    if largest_size is not None:
        _keep_sizes(document, largest_size)
    if not hedging:
        for table in document["pairs"].values():
            table.pop("hedge", None)
    usual = market.rules.position_limit or round_up(_LIMIT_IN_SIZES * max(document["sizes"]))
    document["rules"] = {
        "position_limit": position_limit or usual,
        "position_limits": dict(market.rules.position_limits),
    }
    return market_from(document)


def _busiest(market: Market) -> list[str]:
    """Pick the busiest pairs, each linked to the reference currency by those before it."""
    volumes = dict.fromkeys(market.pairs, 0.0)
    for (pair, _), rates in zip(market.stream_names, market.intensity, strict=True):
        volumes[pair] += float(rates.sum(axis=0) @ market.sizes)
    reached, kept = {market.reference}, list[str]()
    while len(kept) < MOST_PAIRS:
        linked = (pair for pair in volumes if {pair[:3], pair[3:]} & reached and pair not in kept)
        kept.append(pair := max(linked, key=volumes.__getitem__))
        reached |= {pair[:3], pair[3:]}
    return kept


def _keep_pairs(document: Document, pairs: list[str]) -> None:
    codes = {code for pair in pairs for code in (pair[:3], pair[3:])}
    document["pairs"] = {pair: document["pairs"][pair] for pair in pairs}
    document["currencies"] = {c: each for c, each in document["currencies"].items() if c in codes}


def _keep_sizes(document: Document, largest: float) -> None:
    kept = [rung for rung, size in enumerate(document["sizes"]) if size <= largest]
    if not kept:
        raise InputError(f"largest_size: the market has no size up to {largest:g} M. Raise it.")
    tiers = (
        tier for table in document["pairs"].values() for tier in table.get("tiers", {}).values()
    )
    for table in (document, *tiers):
        for key in _BY_SIZE:
            if isinstance(table.get(key), list):
                table[key] = [table[key][rung] for rung in kept]
