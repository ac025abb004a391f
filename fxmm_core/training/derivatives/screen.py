"""What the desk shows of a book. Nothing in it tells of a later day, a rival or a hidden side."""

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
    return {
        **{key: getattr(lesson, key) for key in ("title", "brief", "goal", "pass_mark", "hedging")},
        "base": lesson.pair.base,
        "rules": _rules(book),
        "tenors": list(TENORS),
        "step": book.step,
        "day": day,
        "next": "See the debrief"
        if is_closed
        else "Next day"
        if book.is_closing
        else "Next client",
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
    sides = ["bid" if side < 0 else "ask" for side in request.sides]
    return {
        "text": words.asked(request, book.lesson, book.day),
        "detail": f"{request.expiry - book.day.date} days. {words.TEMPERS[request.temper]}",
        "patience": request.patience,
        "needs": ["strike"] * request.is_atm + sides,
        "unit": "" if request.product == "forward" else " %",
        "pad": pad_form.boxes(request, book.day, book.lesson),
    }


def _report(book: OptionBook) -> dict[str, str]:
    """The last answer's result, or else the morning's news."""
    if outcome := book.outcomes.get(book.step):
        request = outcome.request
        result, why = words.verdict(outcome, book.lesson, book.day)
        title = f"{result}: {request.client}, {words.product(request, book.lesson, book.day)}"
        return {"title": title, "text": why, "tone": "good" if result == "Won" else "bad"}
    title = "The game is over" if book.is_last_day else "The market is open"
    then = "Take your time: the clock runs only while a client waits."
    then = "Look over your book before the first client." if book.lesson.trades else then
    return {"title": title, "text": words.news(book) or then, "tone": ""}


def _targets(book: OptionBook) -> list[dict[str, Any]]:
    """What a hedge can be booked against, the latest trade first."""
    deltas, live, base = book.greeks["delta"] / 1e6, book.live, book.lesson.pair.base

    def left(delta: float) -> str:
        return f"{fixed(delta, 2, signed=True)} M {base}"

    whole = f"The book's delta is {left(deltas.sum())}."
    return [{"number": None, "label": "The book", "note": whole}] + [
        {
            "number": number,
            "label": f"{number}. {live[number].who}: {words.deal(live[number], book.day)}",
            "note": f"Its {'residual ' * (len(places) > 1)}delta is {left(deltas[places].sum())}.",
            "is_new": len(places) == 1
            and number == len(book.entries)
            and (number > len(book.lesson.trades) or number == 1)
            and not book.is_hedge(number),
        }
        for number, places in reversed(book.groups.items())
    ]


def _breach(book: OptionBook) -> str:
    if abs(book.totals["delta"]) <= 1e6 * DELTA_LIMIT or book.is_last_day:
        return ""
    return f"Your delta is beyond ±{DELTA_LIMIT} M. Hedge today, or it counts as a breach."
