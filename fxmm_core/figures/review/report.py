"""A review as one file to email, and as text for a terminal."""

import textwrap

from fxmm_core.figures.common.chart import LIGHT
from fxmm_core.figures.common.text import rounded
from fxmm_core.figures.document.html import Document
from fxmm_core.figures.review.sections import ReviewView, other_warnings, review_sections
from fxmm_core.review.desk.positions import local_times
from fxmm_core.review.desk.study import DeskReview
from fxmm_core.support.errors import listed
from fxmm_core.version import __version__

_MOST_CLIENTS = 30


def review_report(review: DeskReview, *, is_masked: bool, is_synthetic: bool = False) -> str:
    """Return the HTML. It leads with the three findings that are worth the most money."""
    view = ReviewView(most_clients=_MOST_CLIENTS, is_masked=is_masked)
    sections = list(review_sections(review, LIGHT, view).values())
    footer = [f"Made by fxmm {__version__}. Money is in {review.records.reference}."]
    if "seed" in review.facts:
        footer.append(f"Gains are a model's estimates, simulated with seed {review.facts['seed']}.")
    if is_masked:
        footer.append("Clients' names are masked. Client 1 deals the most.")
    return Document(
        "Review of a synthetic desk" if is_synthetic else "Review of the desk's trading",
        coverage(review),
        sections,
        subtitle=period(review),
        warnings=other_warnings(review.masked() if is_masked else review, sections),
        footer=[" ".join(footer)],
    ).html()


def review_text(review: DeskReview, *, is_masked: bool) -> str:
    view = ReviewView(most_clients=_MOST_CLIENTS, is_masked=is_masked, shows_columns=True)
    parts = [textwrap.fill(f"{period(review)}. {coverage(review)}", 100)]
    for section in review_sections(review, LIGHT, view).values():
        points = [f"{n}. {title} {rest}" for n, (title, rest) in enumerate(section.points, 1)]
        parts.append(f"\n{section.title}\n{'=' * len(section.title)}")
        parts += [textwrap.fill(paragraph, 100) for paragraph in (*section.prose, *points)]
        parts.append(section.board.text())
    return "\n\n".join(filter(None, parts))


def period(review: DeskReview) -> str:
    ends = local_times(review.records, review.records.times[[0, -1]])
    return " to ".join(dict.fromkeys(f"{day.day} {day:%B %Y}" for day in ends))


def coverage(review: DeskReview) -> str:
    """Say in a sentence what was reviewed."""
    records, clients = review.records, review.tables.get("clients")
    pairs = [pair for pair in review.tables["pnl_by_pair"]["pair"] if pair in records.rows_by_pair]
    among = "" if clients is None else f" with {_counted(len(clients), 'client')}"
    return (
        f"This covers {_counted(len(records.fills), 'fill')}{among}, for "
        f"{rounded(review.facts['client_volume'])} M {records.reference}, and "
        f"{_counted(len(records.hedges), 'hedge')}, in {listed(pairs, 5)}."
    )


def _counted(count: int, thing: str) -> str:
    return f"{count or 'no':{',' if count else ''}} {thing}{'s' * (count != 1)}"
