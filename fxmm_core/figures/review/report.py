"""A review as one file to email, and as text for a terminal."""

import textwrap

from fxmm_core.figures.common.chart import LIGHT
from fxmm_core.figures.common.text import money, rounded
from fxmm_core.figures.document.html import Document
from fxmm_core.figures.review.positions import position_days
from fxmm_core.figures.review.sections import ReviewView, cautions, review_sections
from fxmm_core.review.desk.positions import local_times
from fxmm_core.review.desk.study import DeskReview
from fxmm_core.support.errors import listed
from fxmm_core.version import __version__

_MOST_CLIENTS = 30


def review_report(review: DeskReview, *, is_masked: bool, is_synthetic: bool = False) -> str:
    """Return the HTML. It leads with the three findings that are worth the most money."""
    view = ReviewView(most_clients=_MOST_CLIENTS, is_masked=is_masked, says_cautions=False)
    sections = list(review_sections(review, LIGHT, view).values())
    footer = [f"Made by fxmm {__version__}. Money is in {review.records.reference}."]
    if "seed" in review.facts:
        footer.append(f"Gains are a model's estimates, simulated with seed {review.facts['seed']}.")
    if is_masked:
        footer.append("Clients' names are masked. Client 1 deals the most.")
    return Document(
        "Review of a synthetic desk" if is_synthetic else "Review of the desk's trading",
        " ".join([_outcome(review), *(first := cautions(review))]),
        sections,
        subtitle=_coverage(review),
        warnings=[w for w in (review.masked() if is_masked else review).warnings if w not in first],
        footer=[" ".join(footer)],
    ).html()


def review_text(review: DeskReview, *, is_masked: bool) -> str:
    view = ReviewView(most_clients=_MOST_CLIENTS, is_masked=is_masked, shows_columns=True)
    parts = [textwrap.fill(_coverage(review), 100)]
    for section in review_sections(review, LIGHT, view).values():
        points = [f"{n}. {title} {rest}" for n, (title, rest) in enumerate(section.points, 1)]
        parts.append(f"\n{section.title}\n{'=' * len(section.title)}")
        parts += [textwrap.fill(paragraph, 100) for paragraph in (*section.prose, *points)]
        parts.append(section.board.text())
    return "\n\n".join(filter(None, parts))


def _outcome(review: DeskReview) -> str:
    total, days = review.facts["pnl"]["total"], len(position_days(review))
    return (
        f"The desk {'lost' if total < 0 else 'made'} {money(abs(total), signed=False)} "
        f"{review.records.reference} in {_counted(days, 'trading day')}."
    )


def _coverage(review: DeskReview) -> str:
    """Say what was reviewed."""
    ends = local_times(review.records, review.records.times[[0, -1]])
    period = " to ".join(dict.fromkeys(f"{day.day} {day:%B %Y}" for day in ends))
    records, clients = review.records, review.tables.get("clients")
    pairs = [pair for pair in review.tables["pnl_by_pair"]["pair"] if pair in records.rows_by_pair]
    among = "" if clients is None else f" with {_counted(len(clients), 'client')}"
    return (
        f"{period}: {_counted(len(records.fills), 'fill')}{among}, for "
        f"{rounded(review.facts['client_volume'])} M {records.reference}, and "
        f"{_counted(len(records.hedges), 'hedge')}, in {listed(pairs, 5)}."
    )


def _counted(count: int, thing: str) -> str:
    return f"{count or 'no':{',' if count else ''}} {thing}{'s' * (count != 1)}"
