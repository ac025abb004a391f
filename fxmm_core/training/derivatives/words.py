"""Requests, deals, verdicts and advice, in a dealer's words."""

from fxmm_core.figures.common.text import fixed, money, plain
from fxmm_core.options.books.risk import in_dealer_units
from fxmm_core.training.derivatives.actions import DerivativesHedge, DerivativesQuote
from fxmm_core.training.derivatives.book import BlotterEntry, OptionBook
from fxmm_core.training.derivatives.clients import ClientRequest, QuoteOutcome
from fxmm_core.training.derivatives.deals import Deal, greeks_of
from fxmm_core.training.derivatives.lesson import DerivativesLesson
from fxmm_core.training.derivatives.market import MarketDay
from fxmm_core.training.derivatives.mispricing import (
    NO_CARRY,
    NO_SMILE,
    SHORT_VOL,
    SWAPPED,
    mispricing,
)
from fxmm_core.training.derivatives.pad import OPTION_TICK, decimals
from fxmm_core.training.derivatives.reference import WIDTHS, next_hedge, quote_for
from fxmm_core.training.derivatives.rules import LOT

_SHOWN_SIZE = 10  # M, of an option whose Greeks are shown before it is dealt
CLIENT_TYPES = {
    "shops": "Is asking rival dealers too, who tend to quote over twice the market's spread.",
    "fair": "Insists on a fair price: nothing wider than the market's own.",
    "any": "Must deal now, at any price. Three times the spread is usual.",
}
_SLIPS = {
    SWAPPED: "Your quote fits the two rates swapped. The forward grows at the {quote} rate less "
    "the {base} rate.",
    NO_CARRY: "Your quote fits spot with no interest. The forward grows at the {quote} rate less "
    "the {base} rate.",
    NO_SMILE: "Your quote fits the at-the-money vol. Read this strike's vol from the smile.",
    SHORT_VOL: "Your quote fits the 1Y vol. A later date takes part of the 5Y vol.",
}


def rate(value: float, day: MarketDay) -> str:
    return fixed(value, decimals(day.tick)).replace(",", "")


def price(value: float, product: str, day: MarketDay) -> str:
    if product in ("call", "put"):
        return f"{fixed(value, decimals(OPTION_TICK))}%"
    return rate(value, day)


def millions(amount: float) -> str:
    return plain(round(abs(amount) / 1e6, 3))


def product(request: ClientRequest, lesson: DerivativesLesson, day: MarketDay) -> str:
    strike = f" at {rate(request.strike, day)}" if request.strike else " at the money"
    size = f"{millions(request.notional)} M {lesson.pair.base}"
    text = f"{size} {request.tenor} {request.product}"
    return text if request.product == "forward" else text + strike


def client_request(request: ClientRequest, lesson: DerivativesLesson, day: MarketDay) -> str:
    way = "a two-way price in" if request.two_way else "to buy" if request.side > 0 else "to sell"
    return f"{request.client} wants {way} {product(request, lesson, day)}"


def quoted(quote: DerivativesQuote, request: ClientRequest, day: MarketDay) -> str:
    return " / ".join(price(quote.price(side), request.product, day) for side in request.sides)


def deal(booked: Deal, day: MarketDay) -> str:
    strike = f" {rate(booked.strike, day)}" if booked.sign else ""
    verb = "Bought" if booked.size > 0 else "Sold"
    return f"{verb} {millions(booked.size)} M {booked.product}{strike}"


def verdict(outcome: QuoteOutcome, lesson: DerivativesLesson, day: MarketDay) -> tuple[str, str]:
    """Return a quote's result in a word or two, and a sentence that explains it."""
    request, market, side = outcome.request, outcome.market, outcome.side

    def shown(value: float) -> str:
        return price(value, request.product, day)

    name, verb = ("ask", "bought") if side > 0 else ("bid", "sold")
    own = f"your {name} of {shown(outcome.quote.price(side))}" if outcome.quote else ""
    mid, edge = f"Mid was {shown(market.mid)}.", f"{money(outcome.edge)} {lesson.pair.quote}"
    rival = shown(outcome.rival_price)
    cover = f" The best rival quoted {rival}." if request.client_type == "shops" else ""
    fair = shown(market.ask if side > 0 else market.bid)
    forward = rate(request.strike_for(day), day)
    result, why = {
        "won": ("Won", f"The client {verb} at {own}. {mid} Your edge is {edge}.{cover}"),
        "picked off": (
            "Picked off",
            f"The client {verb} at {own}, which was on the wrong side of mid. {mid} That is "
            f"{edge}: check the pad and your quote.",
        ),
        "beaten": ("Lost", f"Too wide: a rival's {rival} beat {own}. {mid}"),
        "unfair": ("Lost", f"Not a fair price: the market's {name} was {fair}, against {own}."),
        "wrong strike": ("Lost", f"Not at the money: the forward was {forward}."),
        "too slow": ("Lost", f"Too slow: after {request.patience} s the client went to a rival."),
        "passed": ("Declined", "You gave no price."),
    }[outcome.verdict]
    if outcome.verdict == "too slow" or not (outcome.quote and (error := mispricing(outcome, day))):
        return result, why
    if outcome.verdict in ("beaten", "unfair"):
        why = f"Mispriced: {own} was too far from the market's {fair}. {mid}"
    if request.two_way and outcome.verdict != "wrong strike":
        why += f" Your own mid was {shown((outcome.quote.price(-1) + outcome.quote.price(1)) / 2)}."
    return result, f"{why} {_SLIPS[error.slip].format(**vars(lesson.pair))}" if error.slip else why


def news(book: OptionBook) -> str:
    """Describe the night: the move in spot, the P&L, and the trades that ended."""
    if not book.day_number:
        return ""
    before, base = book.tape.days[book.day_number - 1], book.lesson.pair.base
    pnl = sum(book.explains[-1].values()) - book.explains[-1]["hedging_cost"]
    ended = [
        f"Trade {number}, {_ending(each, book.day, base)}."
        for number, each in book.entries.items()
        if each.end_day == book.day_number > each.day and each.deal.product != "spot"
    ]
    days = f" over {gap} days" if (gap := book.day.date - before.date) > 1 else ""
    moved = f"Spot moved {fixed(100 * (book.day.spot / before.spot - 1), 2, signed=True)}%{days}."
    made = f"Your book {'made' if pnl >= 0 else 'lost'} {money(abs(pnl), signed=False)}"
    return " ".join([moved, f"{made} {book.lesson.pair.quote}.", *ended])


def _ending(entry: BlotterEntry, day: MarketDay, base: str) -> str:
    ended = entry.deal
    if entry.status == "Expired":
        return f"a {ended.product}, expired worthless"
    verb = "bought" if (ended.sign or 1) * ended.notional > 0 else "sold"
    delivery = f"you {verb} {millions(ended.notional)} M {base} at {rate(ended.strike, day)}"
    return f"a {ended.product}, {'was exercised' if ended.sign else 'settled'}: {delivery}"


def offer(hedge: DerivativesHedge, book: OptionBook) -> str:
    """Describe the prices at which a hedge would deal, and the Greeks that an option adds."""
    sides = [book.deals_of(hedge.model_copy(update={"amount": sign})) for sign in (-1, 1)]
    first, day = sides[0][0], book.day
    sell, buy = (price(sum(each.price for each in side), first.product, day) for side in sides)
    days = f"{first.expiry - day.date} days"
    if first.product == "spot":
        terms = "It is funded " + (f"for {days}" if hedge.against else "overnight")
    else:
        terms = f"It runs {days}" + (f", struck at {rate(first.strike, day)}" if first.sign else "")
    text = f"You sell at {sell} or buy at {buy}, before brokerage. {terms}."
    if not first.sign:
        return text
    per_million = in_dealer_units(greeks_of(sides[1], day), day.spot)
    risk = {name: _SHOWN_SIZE * float(each.sum()) for name, each in per_million.items()}
    delta, gamma = (fixed(risk[name] / 1e6, 2, signed=True) for name in ("delta", "gamma"))
    return (
        f"{text} Buying {_SHOWN_SIZE} M adds delta {delta} M, gamma {gamma} M and vega "
        f"{money(risk['vega'])}."
    )


def last_hedge(book: OptionBook) -> str:
    """Confirm the latest deal if it is one of today's hedges, or else return ""."""
    entry = book.entries.get(number := len(book.entries))
    if not (entry and book.is_hedge(number) and entry.day == book.day_number):
        return ""
    cost = f"{money(-book.explains[-1]['hedging_cost'], signed=False)} {book.lesson.pair.quote}"
    return f"Booked, up to trade {number}. Today's hedges have cost {cost}."


def advice(book: OptionBook) -> str:
    """Say what the reference dealer would do next with this book."""
    hedge = None if book.lesson.hedging == "automatic" else next_hedge(book)
    if hedge:
        return _hedge_advice(hedge, book)
    if request := book.request:
        width = WIDTHS[request.client_type]
        why = {
            "fair": "the market's own price, since this client takes no other",
            "shops": f"{width} times the market's spread: wider, and rivals win too often",
            "any": f"{width} times the market's spread, since this client has no other price",
        }[request.client_type]
        quote = quote_for(request, book.day)
        strike = f" with a strike of {rate(quote.strike, book.day)}" if quote.strike else ""
        return f"Quote {quoted(quote, request, book.day)}{strike}. That is {why}."
    if book.is_last_day:
        return "The debrief shows what each decision cost."
    if book.lesson.hedging != "automatic" and abs(delta := book.totals["delta"] / 1e6) > LOT / 2:
        return (
            f"Hedge the book's delta of {fixed(delta, 1, signed=True)} M after today's last "
            "client. Spot moves only overnight, and a client may offset it for you."
        )
    return "Nothing is worth hedging now. Go on."


def _hedge_advice(hedge: DerivativesHedge, book: OptionBook) -> str:
    order = f"{'Buy' if hedge.amount > 0 else 'Sell'} {plain(abs(hedge.amount))} M"
    if hedge.instrument == "straddle":
        return (
            f"{order} of the {hedge.tenor} straddle against the book. It cuts your gamma and vega, "
            "and saves more in risk charge than it costs."
        )
    if hedge.against:
        return (
            f"{order} spot against trade {hedge.against}. That is the lot nearest to its delta, "
            "and the deposit and loan to its date offset its rho."
        )
    if book.request:
        return (
            f"{order} spot against the book, and then quote. This trade could take your delta past "
            "the limit, so the desk would refuse a quote now."
        )
    return f"{order} spot against the book, so as to carry less than half a lot overnight."
