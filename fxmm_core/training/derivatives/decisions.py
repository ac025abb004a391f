"""The decisions that cost a trainee money, gathered into habits."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fxmm_core.figures.common.text import fixed, money
from fxmm_core.training.derivatives import words
from fxmm_core.training.derivatives.book import OptionBook
from fxmm_core.training.derivatives.charges import RISK_PRICE, risk_parts
from fxmm_core.training.derivatives.clients import QuoteOutcome
from fxmm_core.training.derivatives.lesson import STEP_TICKS
from fxmm_core.training.derivatives.mispricing import Mispricing, mispricing
from fxmm_core.training.derivatives.score import nightly_costs

COSTS = {"hedging": "Hedging cost", "risk": "Risk carried", "breaches": "Limit breaches"}
QUOTING = ("Mispriced", "Spread too wide", "Spread too tight", "Too slow, or no price")
_SHOWN = 3  # habits, and moments of each


@dataclass(frozen=True)
class DerivativesDecision:
    """A decision that cost money, compared with the reference dealer's."""

    mistake: str
    cost: float
    step: int  # at which it could still be put right
    day: int
    sentence: str
    offset: float = 0  # what the night's other charges saved, which `cost` is net of


def costliest(
    decisions: list[DerivativesDecision], book: OptionBook, skill: Mapping[str, float]
) -> list[dict[str, Any]]:
    """Return the costliest mistakes. One made again and again is a habit, with its whole cost."""
    by_mistake: dict[str, list[DerivativesDecision]] = {}
    for decision in decisions:
        by_mistake.setdefault(decision.mistake, []).append(decision)
    habits = [_habit(each, book, skill) for each in by_mistake.values()]
    return sorted(habits, key=lambda habit: -habit["cost"])[:_SHOWN]


def _habit(
    decisions: list[DerivativesDecision], book: OptionBook, skill: Mapping[str, float]
) -> dict[str, Any]:
    first, last = decisions[0], decisions[-1]
    if first is last:
        return _moment(first)
    is_nightly = first.mistake in COSTS.values()
    chances = f"{len(book.closes)} days" if is_nightly else f"{len(book.outcomes)} requests"
    dearest = sorted(decisions, key=lambda decision: -decision.cost)[:_SHOWN]
    habit: dict[str, Any] = _moment(first) | {
        "cost": sum(decision.cost for decision in decisions),
        "sentence": f"This was a habit, on {len(decisions)} of the {chances}.",
        "moments": [_moment(decision) for decision in dearest],
    }
    if is_nightly:
        habit["sentence"] += _netting(decisions, sum(skill[key] for key in COSTS))
    if first.day < last.day:
        habit["when"] = f"Days {first.day + 1} to {last.day + 1}"
    return habit


def _netting(nights: list[DerivativesDecision], skill_of_all_nights: float) -> str:
    """Say how a habit's cost leads to Skill, which splits every night's charges by their kind."""
    cost, offset = sum(each.cost for each in nights), sum(each.offset for each in nights)
    text, other_days = "", skill_of_all_nights + cost
    if round(offset):
        text += (
            f" Its cost is {fixed(cost + offset, 0)} for {nights[0].mistake.lower()}, "
            f"{'less' if offset > 0 else 'plus'} {fixed(abs(offset), 0)} that you "
            f"{'saved' if offset > 0 else 'lost'} on those days' other costs and charges."
        )
    if round(other_days):
        text += (
            f" Skill also counts the other days' hedging and risk, where you "
            f"{'gained' if other_days > 0 else 'lost'} {fixed(abs(other_days), 0)}."
        )
    return text


def _moment(decision: DerivativesDecision) -> dict[str, Any]:
    place = {"tick": (decision.step + 1) * STEP_TICKS, "when": f"Day {decision.day + 1}"}
    return place | {key: getattr(decision, key) for key in ("mistake", "cost", "sentence")}


def quoting_decisions(book: OptionBook, reference: OptionBook) -> list[DerivativesDecision]:
    decisions = []
    for step, outcome in book.outcomes.items():
        best, request = reference.outcomes[step], outcome.request
        if (cost := best.expected_edge - outcome.expected_edge) >= 1 and best.quote:
            day = book.tape.days[request.day]
            text = words.client_request(request, book.lesson, day).replace("wants", "wanted") + ". "
            if outcome.quote:
                text += f"You quoted {words.quoted(outcome.quote, request, day)}. "
            text += words.verdict(outcome, book.lesson, day)[1]
            text += f" The reference dealer quoted {words.quoted(best.quote, request, day)}."
            mistake = _mistake(outcome, best, mispricing(outcome, day))
            decisions.append(DerivativesDecision(mistake, cost, step - 1, request.day, text))
    return decisions


def _mistake(outcome: QuoteOutcome, best: QuoteOutcome, error: Mispricing | None) -> str:
    mispriced, wide, tight, absent = QUOTING
    if outcome.verdict == "too slow" or not (outcome.quote and best.quote):
        return absent
    if error:
        return error.slip or mispriced
    gaps = (s * (outcome.quote.price(s) - best.quote.price(s)) for s in outcome.request.sides)
    return wide if sum(gaps) > 0 else tight


def nightly_decisions(book: OptionBook, same_trades: OptionBook) -> list[DerivativesDecision]:
    own, best = nightly_costs(book), nightly_costs(same_trades)
    decisions, pair = [], book.lesson.pair
    for number, (close, day) in enumerate(zip(book.closes, book.tape.days, strict=False)):
        extra = {key: float(own[key][number] - best[key][number]) for key in COSTS}
        if (cost := sum(extra.values())) < 1:
            continue
        worst, parts = max(extra, key=extra.__getitem__), risk_parts(close, day)
        delta = f"a delta of {fixed(close['delta'] / 1e6, 1, signed=True)} M {pair.base}"
        yours, theirs = (
            money(costs[worst][number] / (RISK_PRICE if worst == "risk" else 1), signed=False)
            for costs in (own, best)
        )
        sentence = {
            "hedging": f"Your hedges cost {yours} {pair.quote} in spread and brokerage. With the "
            f"same trades, the reference dealer's would have cost {theirs}.",
            "risk": f"You closed with {delta}, and a risk of {yours} {pair.quote}, most of it from "
            f"{max(parts, key=lambda name: float(parts[name]))}. With the same trades, the "
            f"reference dealer would have carried {theirs}.",
            "breaches": f"You closed with {delta}, beyond the limit.",
        }[worst]
        step = (number + 1) * book.lesson.steps_a_day - 1
        decisions.append(
            DerivativesDecision(COSTS[worst], cost, step, number, sentence, extra[worst] - cost)
        )
    return decisions
