"""A review as its questions in order, for the page, the terminal and the report alike."""

from dataclasses import dataclass

import pandas as pd

from fxmm_core.figures.common.board import Board, Panel, Sheet
from fxmm_core.figures.common.chart import Theme
from fxmm_core.figures.document.html import Section
from fxmm_core.figures.review.clients import clients_board
from fxmm_core.figures.review.files import files_board
from fxmm_core.figures.review.gap import ROUGH, gap_board, verdict, worth
from fxmm_core.figures.review.headlines import headlines, recommendation_sentences
from fxmm_core.figures.review.made import made_board
from fxmm_core.figures.review.market import market_board
from fxmm_core.figures.review.positions import positions_board
from fxmm_core.figures.review.rule import rule_board
from fxmm_core.review.desk.study import DeskReview

TITLES = {
    "findings": "What matters most?",
    "made": "What did you make?",
    "clients": "Who costs you money?",
    "rule": "What rule do you really follow?",
    "market": "What is your market?",
    "gap": "What is a better rule worth?",
    "files": "How were your files read?",
}
_SECTION_OF = {"markouts": "clients"}  # for a part that is left out, if it is not named as one
_WAITING = "This comes from simulations, and appears when they end."


@dataclass(frozen=True)
class ReviewView:
    """What the reader has chosen to see."""

    client: int = 0  # the row of the client whose curve is drawn
    pair: str | None = None  # the one whose rule is drawn
    day: str | None = None  # the one whose positions are drawn
    most_clients: int | None = None
    is_masked: bool = False
    says_cautions: bool = True  # or else the caller puts them first
    shows_columns: bool = False  # with their first cells, unless names are masked


def review_sections(review: DeskReview, theme: Theme, view: ReviewView) -> dict[str, Section]:
    """Return each question that has an answer or a reason for none, by its key in `TITLES`.

    No advice is shown until the market has been checked, so that a failed check comes first.
    """
    review = review.masked() if view.is_masked else review
    is_waiting = bool(review.market) and "gap" not in {*review.facts, *review.left_out}
    advice = Board() if is_waiting else _recommendations(review)
    boards = {
        "made": made_board(review, theme) | positions_board(review, theme, view.day),
        "clients": clients_board(review, theme, advice, view.client, view.most_clients),
        "rule": rule_board(review, theme, view.pair),
        "market": market_board(review),
        "gap": gap_board(review, theme),
        "files": _files(review, view),
    }
    prose: dict[str, list[str]] = {name: [] for name in TITLES}
    prose["findings"] += cautions(review) if view.says_cautions else []
    for part, reason in review.left_out.items():
        name = _SECTION_OF.get(part, part)
        prose[name if name in prose else "findings"].append(reason)
    if is_waiting:
        prose["findings"].append(_WAITING)
        prose["gap"].append(_WAITING)
    elif "gap" in review.facts:
        prose["findings"] += worth(review)
        prose["gap"].append(verdict(review))
    elif not review.market:
        prose["gap"].append("This needs a market, and the files give none.")
    points = {"findings": [] if is_waiting else headlines(review)}
    return {
        name: Section(title, prose[name], boards.get(name, Board()), points.get(name, ()))
        for name, title in TITLES.items()
        if prose[name] or points.get(name) or boards.get(name, Board()).panels
    }


def cautions(review: DeskReview) -> list[str]:
    """Return what must be read before any finding: corrections to the files, and a failed check."""
    return [*review.records.corrections, *filter(None, [review.facts.get("disagreement")])]


def tick_key(review: DeskReview, row: int) -> str:
    """Name a recommendation's box by its client's figures, so that it holds no name."""
    client = review.tables["recommendations"]["client"].iloc[row]
    volume = review.tables["clients"].set_index("client")["volume"][client]
    return f"move.{row}.{volume:.6f}"


def _files(review: DeskReview, view: ReviewView) -> Board:
    board = files_board(review.records, shows_columns=view.shows_columns and not view.is_masked)
    return Board(panels={key: each for key, each in board.panels.items() if key != "corrections"})


def _recommendations(review: DeskReview) -> Board:
    if not (sentences := recommendation_sentences(review)):
        return Board()
    table: pd.DataFrame = review.tables["recommendations"]
    caption = (
        "Accepting a move regroups the tiers of the fitted market. These figures count spread and "
        "markout alone, so they differ a little from the best policy's, which count risk too."
    )
    if review.facts.get("disagreement"):
        caption = f"{ROUGH} {caption}"
    ticks = [(tick_key(review, row), True) for row in range(len(table))]
    sheet = Sheet({"Move": sentences}, caption, lambda: table, ticks=ticks, wraps=True)
    return Board(panels={"recommendations": Panel("What to do about it", sheet)})
