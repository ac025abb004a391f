"""What a replay assumes, in words that travel with its result."""

from fxmm_core.dealer.market.market import Market
from fxmm_core.review.replay.timeline import WEEKEND_PACE

_LOGGED_FILLS = (
    "A client who dealt also deals at any better price, and one who did not deals at no worse one. "
    "At any other price, the answer is drawn from the fill curve, given the logged one. Your "
    "quotes never change who asks next."
)
_SIMULATED_FILLS = (
    "No price here was ever quoted. A client deals with the chance that the market's fill curve "
    "gives at that markup."
)
_LOGGED_REQUESTS = (
    "The log's, at their own times. Each size moves to the nearest on the ladder, and an unknown "
    "client counts as the pair's busiest tier."
)
_SIMULATED_REQUESTS = (
    "Simulated at the market's rates, evenly through the open hours. They know nothing of where "
    "the price goes next, which flatters every policy if real clients do."
)


def assumptions(
    market: Market, origin: str, *, logged: bool, dated: bool, lacks_misses: bool
) -> dict[str, str]:
    """Describe each assumption by topic. `origin` says where the market came from."""
    prices = (
        "Every 30 s, on a Brownian bridge through the observed prices at the market's covariance. "
        "Between them the path is invented, so a sudden jump is spread over its bar."
    )
    if dated:
        prices += " A price with only a date is that day's last."
    closures = (
        "No clients and no hedging at weekends or in holes of the data, but the position takes the "
        f"gap. Where no price shows the gap, a weekend day has {WEEKEND_PACE:.0%} of a weekday's "
        "variance."
    )
    if market.close:
        closures += " A daily close that falls in a closure is skipped."
    requests = _LOGGED_REQUESTS if logged else _SIMULATED_REQUESTS
    if lacks_misses:
        requests += " The log lacks missed requests, and none is made up in their place."
    return {
        "beforehand": f"{origin} The baselines are tuned on simulated days of that market.",
        "requests": requests,
        "fills": _LOGGED_FILLS if logged else _SIMULATED_FILLS,
        "prices": prices,
        "closures": closures,
        "hedging": "At the market's costs and impact, however wild the day. The book starts flat, "
        "and what is left at the end is valued at mid.",
    }
