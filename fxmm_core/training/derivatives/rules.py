"""The market's rules. Each refusal says why the rule exists, and what would be allowed."""

import math

from fxmm_core.figures.common.text import fixed, plain
from fxmm_core.support.errors import InputError
from fxmm_core.training.derivatives.actions import Action, DerivativesHedge, DerivativesQuote
from fxmm_core.training.derivatives.book import OptionBook
from fxmm_core.training.derivatives.clients import ClientRequest
from fxmm_core.training.derivatives.deals import Deal, client_deal, greeks_of
from fxmm_core.training.derivatives.lesson import TENORS
from fxmm_core.training.derivatives.pad import OPTION_TICK, decimals

LOT, DELTA_LIMIT, LARGEST_HEDGE = 5, 100, 500  # M of the base currency
MOST_MARKUP = 5  # half-spreads, for a client who does not look at the price
_FAT_FINGER = 3  # a price that is out by this factor is taken for a typing mistake
_MOST_DEALS = 1000


def require_allowed(action: Action, book: OptionBook) -> None:
    if isinstance(action, DerivativesHedge):
        _require_hedge(action, book)
    elif isinstance(action, DerivativesQuote) and book.request:
        _require_quote(action, book.request, book)


def _require_quote(quote: DerivativesQuote, request: ClientRequest, book: OptionBook) -> None:
    day, is_forward = book.day, request.product == "forward"
    for side in request.sides:
        name, price = ("ask", quote.ask) if side > 0 else ("bid", quote.bid)
        if price is None:
            raise InputError(_why_needed(name, request))
        if is_forward:
            _require_rate(price, name, book)
        elif not 0 <= price < 100:
            raise InputError(
                f"An option's price is a percent of its notional, from 0 to 100, and your {name} "
                f"is {plain(price)}. Take it from the pad."
            )
        else:
            _require_tick(price, OPTION_TICK, name, "Options", "%")
    if request.two_way and quote.price(-1) > quote.price(1):
        raise InputError(
            "Your bid is above your ask, so the client could buy from you and sell straight back "
            "at a profit. The bid is the lower price."
        )
    if request.is_atm:
        if quote.strike is None:
            raise InputError("This client wants it at the money. Give the forward as the strike.")
        _require_rate(quote.strike, "strike", book)
    market = day.price(request.product, request.expiry, request.strike_for(day, quote))
    for side in request.sides:
        markup = side * (quote.price(side) - market.mid)
        if request.client_type == "any" and markup > MOST_MARKUP * market.half_spread:
            raise InputError(
                "This client would deal at any price, but the desk does not deal off-market. Stay "
                f"within {MOST_MARKUP} times the market's spread, and check the pad's inputs."
            )
        if not is_forward and quote.price(side) > _FAT_FINGER * market.ask + 1:
            raise InputError(
                f"{plain(quote.price(side))}% of the notional is many times this option's worth. "
                "Check the decimal point, and that it is a price and not a vol."
            )
        deal = client_deal(request, day, quote, side)
        _require_limit([deal], book, "If the client dealt, that", "Hedge first, or pass.")


def _why_needed(name: str, request: ClientRequest) -> str:
    if request.two_way:
        return f"A two-way client does not say which way they will deal. Give the {name} too."
    verb = "buys, so you sell" if request.side > 0 else "sells, so you buy"
    return f"The client {verb} at your {name}. Give it."


def _require_rate(rate: float, name: str, book: OptionBook) -> None:
    # A pricing mistake goes through, to be learnt from. A misplaced decimal point does not.
    forward = book.day.pad(book.request.expiry if book.request else book.day.date).forward.mid
    if not forward / _FAT_FINGER < rate < forward * _FAT_FINGER:
        raise InputError(
            f"Your {name} of {plain(rate)} is not a rate for {book.lesson.pair_name}. Check the "
            f"decimal point, and give {book.lesson.pair.quote} for one {book.lesson.pair.base}."
        )
    _require_tick(rate, book.day.tick, name, "Rates")


def _require_tick(price: float, tick: float, name: str, what: str, unit: str = "") -> None:
    if abs(price / tick - round(price / tick)) > 1e-6:
        places = decimals(tick)
        below = fixed(math.floor(price / tick) * tick, places)
        above = fixed(math.ceil(price / tick) * tick, places)
        raise InputError(
            f"{what} move in ticks of {fixed(tick, places)}{unit}, and your {name} of {price} is "
            f"between two. Give {below} or {above}: a dealer rounds a bid down and an ask up."
        )


def _require_hedge(hedge: DerivativesHedge, book: OptionBook) -> None:
    base, size, lesson = book.lesson.pair.base, abs(hedge.amount), book.lesson
    if lesson.hedging == "automatic" or (lesson.hedging == "spot" and hedge.instrument != "spot"):
        raise InputError("This lesson does not offer that hedge. Reload the page.")
    if book.is_last_day or len(book.entries) >= _MOST_DEALS:
        raise InputError("The market takes no more hedges in this game. Play it out as it stands.")
    if not 1e-3 <= size <= LARGEST_HEDGE:
        raise InputError(
            f"Give an amount in millions of {base}, above 0 and up to {LARGEST_HEDGE}."
        )
    if hedge.instrument == "spot" and size % LOT:
        near = [f"{lots * LOT:g}" for lots in (size // LOT, size // LOT + 1) if lots]
        raise InputError(
            f"Spot trades in lots of {LOT} M {base}, so {plain(size)} M cannot be dealt. Deal "
            f"{' or '.join(near)} M. What is left over stays in your book as residual delta."
        )
    require_terms(hedge, book)
    _require_limit(book.deals_of(hedge), book, "That", "Check the side and the amount.")


def require_terms(hedge: DerivativesHedge, book: OptionBook) -> None:
    if hedge.against is not None and hedge.against not in book.groups:
        raise InputError("That trade is no longer live. Book the hedge against the book.")
    matches = hedge.against is not None and not hedge.tenor
    if hedge.instrument != "spot" and not matches and hedge.tenor not in TENORS:
        raise InputError("A hedge against the book has no trade to match. Choose a tenor.")


def delta_past_limit(deals: list[Deal], book: OptionBook) -> float | None:
    """Return the delta in M after the deals, if it is past the limit and larger than before."""
    before = book.totals["delta"] / 1e6
    after = before + float(greeks_of(deals, book.day)["delta"].sum()) / 1e6
    return after if abs(after) > max(DELTA_LIMIT, abs(before)) + 1e-9 else None


def _require_limit(deals: list[Deal], book: OptionBook, subject: str, remedy: str) -> None:
    if after := delta_past_limit(deals, book):
        before = book.totals["delta"] / 1e6
        raise InputError(
            f"{subject} would take your delta from {fixed(before, 1, signed=True)} to "
            f"{fixed(after, 1, signed=True)} M {book.lesson.pair.base}. The limit of "
            f"±{DELTA_LIMIT} M caps what one move in spot can cost. {remedy}"
        )
