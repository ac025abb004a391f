"""Names what goes with a tier or a currency that a calibration takes out of a market."""

from fxmm_core.dealer.market.document import Document, desk_rules
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.solvers.own_desk import desk_if_complete
from fxmm_core.support.errors import listed


def loss_warnings(start: Document, market: Market) -> list[str]:
    """Warn of each markout, share of the skew or event that `market` has no place for."""
    streams = set(market.stream_names)
    informed = [
        f"{tier} in {pair}"
        for pair, table in start["pairs"].items()
        for tier, clients in table.get("tiers", {}).items()
        if "markout" in clients and pair in market.pairs and (pair, tier) not in streams
    ]
    shown = [t for t in start.get("rules", {}).get("skew_shown", ()) if t not in market.tiers]
    moves = (each for each in start.get("events", ()) if not {*each["move"]} & {*market.currencies})
    rename = "To keep that, first rename the tier in the editor as the data names it."
    return [
        text.format(listed(names, 6))
        for names, text in (
            (informed, f"The data has no tier {{}}, so its own markout goes with it. {rename}"),
            (shown, f"The data has no tier {{}}, so its share of the skew goes with it. {rename}"),
            ([each["name"] for each in moves], "No currency is left for {} to move, so it goes."),
        )
        if names
    ]


def desk_warnings(start: Document, market: Market) -> list[str]:
    """Warn of each part of the desk's rule that `market` has no place for, and of gaps in it."""
    streams, lost = set(market.stream_names), []
    for pair, rule in desk_rules(start).items():
        if pair not in market.pairs:
            lost.append(f"its rule for {pair}")
            continue
        tiers, codes = rule.get("markups", ()), rule.get("skew_from", ())
        lost += [f"its markup for {pair} {tier}" for tier in tiers if (pair, tier) not in streams]
        lost += [f"its {pair} skew from {code}" for code in codes if code not in market.currencies]
    text = (
        f"Your desk loses what the new market has no place for: {listed(lost, 4)}. To keep a "
        "tier's markups, first rename it in the editor as the data names it."
    )
    return [text] * bool(lost) + desk_if_complete(market)[1]
