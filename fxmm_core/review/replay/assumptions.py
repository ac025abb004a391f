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
LOGGED_MARKUPS = (
    "The log names no tiers, so your desk shows each group of clients the mean markups that the "
    "log shows it before the split. It keeps its own skews, bands and clips."
)
_UNINFORMED = (
    " They know nothing of where the price goes next, which flatters every policy if real clients "
    "do."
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
    requests = _LOGGED_REQUESTS if logged else _simulated_requests(market)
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


def _simulated_requests(market: Market) -> str:
    has_profile = market.day and market.day.flow
    when = "as they vary through its day" if has_profile else "evenly through the open hours"
    return f"Simulated at the market's rates, {when}." + _UNINFORMED * (not market.markout.any())


def markout_assumptions(market: Market, *, logged: bool, shown: bool) -> dict[str, str]:
    """Say how informed clients are charged. `shown` is whether the prices hold their moves."""
    if not market.markout.any():
        return {}
    if shown:
        pnl = "Your prices already show those moves, so the charge is taken out of price moves, "
        pnl += "and the P&L pays it once."
    elif logged:
        pnl = "Your prices are too far apart to show those moves, so the P&L pays the charge."
    else:
        pnl = "Real prices do not follow simulated requests, so the P&L pays the charge."
    charge = "Each fill is charged its tier's whole markout, however soon it is hedged."
    return {"markouts": f"{charge} That lowers trading and the objective. {pnl}"}


def clock_assumptions(market: Market, *, in_utc: bool) -> dict[str, str]:
    """Say which clock the market's day and events keep."""
    if not market.hours_differ:
        return {}
    if not market.day:
        clock = "in UTC" if in_utc else "as your files write them"
        text = f"The market names no time zone, so its times are {clock}."
    else:
        zone = market.day.timezone
        clock = f"moved from UTC to {zone}" if in_utc else f"taken to be in {zone}"
        text = (
            "Flow, volatility, hedging costs and the policies follow the market's day, with your "
            f"files' times {clock}."
        )
    if market.events:
        text += (
            " Its events come on every open day, whatever the real calendar held. Each adds to "
            "risk, and takes its share of the real move in its bar."
        )
    return {"clock": text}
