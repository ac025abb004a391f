"""The desk's screen. It hides later days, rivals' prices and a two-way client's side."""

from typing import Any

from fxmm_core.figures.common.text import fixed
from fxmm_core.training.derivatives import pad_form, words
from fxmm_core.training.derivatives.book import OptionBook
from fxmm_core.training.derivatives.lesson import TENORS
from fxmm_core.training.derivatives.pad import OPTION_TICK
from fxmm_core.training.derivatives.rules import DELTA_LIMIT, LOT


def screen_of(book: OptionBook, *, coach: bool) -> dict[str, Any]:
    lesson, is_closed = book.lesson, book.is_last_day
    day = "The close" if is_closed else f"Day {book.day_number + 1} of {lesson.days}"
    next_step = "Next day" if book.is_closing else "Next client"
    return {
        **{key: getattr(lesson, key) for key in ("title", "brief", "goal", "pass_mark", "hedging")},
        "base": lesson.pair.base,
        "rules": _rules(book),
        "tenors": list(TENORS),
        "step": book.step,
        "day": day,
        "next": "See the debrief" if is_closed else next_step,
        "may_hedge": not is_closed,
        "request": _request(book),
        "report": _report(book),
        "targets": _targets(book),
        "last_hedge": words.last_hedge(book),
        "breach": _breach(book),
        "coach": coach,
        "advice": words.advice(book) if coach else "",
    }


def _rules(book: OptionBook) -> str:
    base = book.lesson.pair.base
    return (
        f"Rules: spot trades in lots of {LOT} M {base}, and forwards in any size. Rates move in "
        f"ticks of {words.rate(book.day.tick, book.day)}, and options in ticks of {OPTION_TICK}%. "
        f"Your delta must stay within ±{DELTA_LIMIT} M {base}. A hedge costs spread and brokerage."
    )


def _request(book: OptionBook) -> dict[str, Any] | None:
    if not (request := book.request):
        return None
    days = request.expiry - book.day.date
    sides = ["bid" if side < 0 else "ask" for side in request.sides]
    return {
        "text": words.client_request(request, book.lesson, book.day),
        "detail": f"{days} days. {words.CLIENT_TYPES[request.client_type]}",
        "patience": request.patience,
        "needs": ["strike", *sides] if request.is_atm else sides,
        "unit": "" if request.product == "forward" else " %",
        "pad": pad_form.boxes(request, book.day, book.lesson),
    }


def _report(book: OptionBook) -> dict[str, str]:
    """Return the result of the last answer, or else the morning's news."""
    if outcome := book.outcomes.get(book.step):
        request = outcome.request
        result, why = words.verdict(outcome, book.lesson, book.day)
        title = f"{result}: {request.client}, {words.product(request, book.lesson, book.day)}"
        return {"title": title, "text": why, "tone": "good" if result == "Won" else "bad"}
    title = "The game is over" if book.is_last_day else "The market is open"
    hint = "Take your time: the clock runs only while a client waits."
    if not book.lesson.clients_a_day:
        hint = "There are no clients. Look over your book, and hedge it before you end the day."
    elif book.lesson.trades:
        hint = "Look over your book before the first client."
    return {"title": title, "text": words.news(book) or hint, "tone": ""}


def _targets(book: OptionBook) -> list[dict[str, Any]]:
    """List what a hedge can be booked against: the book, and then the trades, latest first."""
    deltas, live, base = book.greeks["delta"] / 1e6, book.live, book.lesson.pair.base

    def in_millions(delta: float) -> str:
        return f"{fixed(delta, 2, signed=True)} M {base}"

    note = f"The book's delta is {in_millions(deltas.sum())}."
    targets: list[dict[str, Any]] = [{"number": None, "label": "The book", "note": note}]
    for number, indices in reversed(book.groups.items()):
        deal, is_hedged = live[number], len(indices) > 1
        label = f"{number}. {deal.counterparty}: {words.deal(deal, book.day)}"
        kind = "residual delta" if is_hedged else "delta"
        note = f"Its {kind} is {in_millions(deltas[indices].sum())}."
        is_latest = number == len(book.entries) and not book.is_hedge(number)
        is_new = is_latest and not is_hedged and (number > len(book.lesson.trades) or number == 1)
        targets.append({"number": number, "label": label, "note": note, "is_new": is_new})
    return targets


def _breach(book: OptionBook) -> str:
    if abs(book.totals["delta"]) <= 1e6 * DELTA_LIMIT or book.is_last_day:
        return ""
    return f"Your delta is beyond ±{DELTA_LIMIT} M. Hedge today, or it counts as a breach."
