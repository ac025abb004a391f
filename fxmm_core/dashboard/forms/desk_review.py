"""The Review page's settings, and the steps of work that they ask for."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from dash.development.base_component import Component

from fxmm_core.calibration.assumptions import USUAL_GAMMA
from fxmm_core.dashboard.controls.fields import box, box_place, group, messages, switch
from fxmm_core.dashboard.forms.desk_files import (
    FILLS,
    MIDS,
    REQUESTS,
    desk_reader,
    desk_uploads,
    reference_box,
    uploads_of,
)
from fxmm_core.dashboard.jobs.runner import StepTask
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.scenario.problems import SettingError
from fxmm_core.dashboard.scenario.scenario import PAGE_PREFIX
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market
from fxmm_core.figures.common.text import percent
from fxmm_core.figures.review.sections import tick_key
from fxmm_core.review.desk.demand import parse_hit_ratio
from fxmm_core.review.desk.findings import Findings
from fxmm_core.review.desk.records import DeskRecords
from fxmm_core.review.desk.streams import market_tiers
from fxmm_core.review.desk.study import HORIZON, DeskReview, measure_desk, with_advice
from fxmm_core.review.desk.synthetic import synthetic_desk
from fxmm_core.review.desk.tiers import with_tiers_by_markup

SAMPLE, MASK = "review.sample", "review.mask"
_HORIZON, _GAMMA, _SEED = "review.markout_seconds", "review.gamma", "review.seed"
_HIT_RATIO, _NO_MORE_FILES = "review.hit_ratio", "review.no_more_files"
_MOST_BOXES = 20


def review_controls() -> list[Component]:
    fills, hedges, mids, *optional, terms = desk_uploads()
    sample = switch(SAMPLE, "Show a synthetic desk instead", "Until you add your own fills")
    return [
        group("Your files", fills, hedges, mids, reference_box(), sample, terms),
        group("More files, if you have them", *optional, is_open=False),
        group(
            "Hit ratios",
            box_place(_HIT_RATIO),
            hint="The share of its requests that each tier deals on, such as 30%.",
        ),
        group(
            "Settings",
            switch(MASK, "Mask clients' names", "Number them, here and in the report"),
            box(_HORIZON, "Markout after (s)", "How long after a fill to mark it", "60"),
            box(_GAMMA, "Risk aversion γ", "Per M. The advice is for this", f"{USUAL_GAMMA:g}"),
            box(_SEED, "Seed", "Another seed simulates other clients and prices", "1"),
            messages(_HORIZON, _GAMMA, _SEED),
        ),
    ]


def is_sample(inputs: Inputs) -> bool:
    return inputs.is_on(SAMPLE) and not FILLS.sources(inputs)


def has_desk(inputs: Inputs) -> bool:
    return inputs.is_on(SAMPLE) or bool(FILLS.sources(inputs))


def review_tasks(inputs: Inputs) -> Iterator[StepTask]:
    """Yield reading, measuring and simulating, each once the one before it has ended."""
    if read := desk_reader(inputs):
        inputs.hide(SAMPLE)
        files = repr((read.args, read.keywords))  # with their paths, which no other browser knows
        reading = StepTask("desk_files", files, lambda progress: read(progress=progress))
    elif is_sample(inputs):
        reading = StepTask("desk_sample", None, lambda _: synthetic_desk())
    else:
        inputs.add_boxes(_HIT_RATIO, {})
        return
    yield reading
    if not (records := inputs.results.get(reading.study)):
        return
    settings = _settings(inputs, records)
    key = reading.key, repr(settings)
    yield StepTask("desk_review", key, lambda _: measure_desk(records, **settings))
    seed = inputs.seed(_SEED)
    if (review := inputs.results.get("desk_review")) and review.market:
        _hint_hit_ratios(inputs, review)
        if lacking := _files_to_come(inputs, records):
            inputs.results["desk_advice"] = _unsimulated(inputs, review, lacking)
            return
        advise = partial(with_advice, review, seed=seed)
        yield StepTask("desk_advice", (key, seed), lambda progress: advise(progress=progress))


def _files_to_come(inputs: Inputs, records: DeskRecords) -> str:
    """Name the files that the slow simulations wait for, since each would start them again."""
    if is_sample(inputs) or inputs.is_on(_NO_MORE_FILES):
        return ""
    given = {"hedges": records.has_hedges, "mids": MIDS.sources(inputs)}
    return " and ".join(name for name, is_given in given.items() if not is_given)


def _unsimulated(inputs: Inputs, review: DeskReview, lacking: str) -> DeskReview:
    reason = f"The simulations that price a better rule are waiting for your {lacking}."
    go_on = {"label": "Simulate without them", "settings": {PAGE_PREFIX + _NO_MORE_FILES: "on"}}
    inputs.questions.append(SettingError("study", reason, [go_on]))
    return review | Findings(left_out={"gap": reason})


def latest_review(inputs: Inputs) -> DeskReview:
    """Return the review as far as it has come."""
    review: DeskReview = inputs.results.get("desk_advice") or inputs.results["desk_review"]
    return review


def finished_review(inputs: Inputs) -> DeskReview:
    review: DeskReview = inputs.results["desk_review"]
    return inputs.results["desk_advice"] if review.market else review


def accepted_market(inputs: Inputs) -> tuple[Market, int]:
    """Return the market with the ticked recommendations, and the number of clients moved."""
    review = finished_review(inputs)
    clients = enumerate(review.recommended_clients)
    moved = [client for row, client in clients if inputs.ticks.get(tick_key(review, row), True)]
    return review.regrouped(moved), len(moved)


def _settings(inputs: Inputs, records: DeskRecords) -> dict[str, Any]:
    requests = [] if is_sample(inputs) else uploads_of(REQUESTS, inputs)
    records = with_tiers_by_markup(records)
    # A box goes by its tier's name in the market, which is never a client's.
    names = market_tiers(records)
    volumes = records.fills.groupby("tier", observed=True)["size"].sum().nlargest(_MOST_BOXES)
    boxes = {f"{_HIT_RATIO}.{names[str(tier)]}": str(tier) for tier in sorted(volumes.index)}
    is_masked = inputs.is_on(MASK)
    inputs.add_boxes(
        _HIT_RATIO, {k: names[tier] if is_masked else tier for k, tier in boxes.items()}
    )
    ratios = {tier: inputs.optional(key, parse_hit_ratio) for key, tier in boxes.items()}
    return {
        "markout_seconds": inputs.read(_HORIZON, HORIZON.parse, "60"),
        "gamma": inputs.read(_GAMMA, limits.RISK_AVERSION.parse, str(USUAL_GAMMA)),
        "hit_ratio": {tier: ratio for tier, ratio in ratios.items() if ratio is not None},
        "requests": requests,
    }


def _hint_hit_ratios(inputs: Inputs, review: DeskReview) -> None:
    names = market_tiers(review.records)
    for fit in review.tables["fits"].drop_duplicates("tier").to_dict("records"):
        text = f"{percent(fit['hit_ratio'])} ({fit['hit_ratio_source']})"
        inputs.hint(f"{_HIT_RATIO}.{names.get(fit['tier'], fit['tier'])}", text)
