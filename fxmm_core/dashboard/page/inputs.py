"""What a page's functions are given: the values of its controls, and the finished tasks."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any, NoReturn, TypeVar

from fxmm_core.conventions.units import SECONDS_PER_DAY
from fxmm_core.dashboard.jobs.runner import SolveTask
from fxmm_core.dashboard.scenario.link import Link
from fxmm_core.dashboard.scenario.problems import SettingError, errors_beside
from fxmm_core.dashboard.scenario.scenario import PAGE_PREFIX, Scenario, read_scenario
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.studies.requests import StudyRequest
from fxmm_core.figures.common.board import Board, Panel, Sheet
from fxmm_core.figures.common.chart import LIGHT, Style, Theme
from fxmm_core.figures.document.html import Section
from fxmm_core.support.errors import InputError, shown, suggestion

T = TypeVar("T")


class NotReady(Exception):
    """The page read something that is still being computed."""


class ResultNotReady(NotReady):
    """The page read the result of a task that has not finished."""


class PolicyNotSolved(NotReady):
    """The page read a refined or exact policy that `task` has yet to solve."""

    def __init__(self, task: SolveTask) -> None:
        self.task = task


class Results(dict[str, Any]):
    """The results of a page's finished tasks, by the name of their study."""

    def __missing__(self, study: str) -> NoReturn:
        raise ResultNotReady(study)


@dataclass(frozen=True)
class Inputs:
    """One reading of a page's link.

    Controls go by the name that the page gave them, without the link's prefix. An error in reading
    one is shown beside it. The fields from `warnings` on collect what to tell the browser.
    """

    link: Link
    theme: Theme = LIGHT
    ticks: Mapping[str, bool] = field(default_factory=dict)  # the boxes changed in a table
    now: datetime | None = None  # the browser's time, if it gave one
    results: Results = field(default_factory=Results)
    warnings: list[str] = field(default_factory=list)  # shown above the result
    errors: list[SettingError] = field(default_factory=list)  # each stops a part of it
    questions: list[SettingError] = field(default_factory=list)  # each with answers; none stops it
    carried: dict[str, str | None] = field(default_factory=dict)  # changes to links to other pages
    parting: list[str] = field(default_factory=list)  # notices for the next page that is opened
    live: dict[str, Any] = field(default_factory=dict)  # what may change with no control touched
    sections: dict[str, Section] = field(default_factory=dict)  # from `in_sections`
    # The methods `hide`, `hint`, `offer`, `set_default` and `add_boxes` fill these five.
    hidden: list[str] = field(default_factory=list)
    hints: dict[str, str] = field(default_factory=dict)
    offers: dict[str, list[tuple[str, str]]] = field(default_factory=dict)
    defaults: dict[str, str] = field(default_factory=dict)
    boxes: dict[str, list[tuple[str, str]]] = field(default_factory=dict)

    def text(self, name: str, default: str = "") -> str:
        return self.link.get(PAGE_PREFIX + name, default)

    def read(self, name: str, parse: Callable[[str], T], default: str = "") -> T:
        """Parse a control's text, or `default` if it is empty."""
        text = self.text(name).strip() or default
        with self.errors_beside(name):
            try:
                return parse(text)
            except InputError:
                raise
            except ValueError:  # from such as `float`, whose message is not for users
                raise InputError(f"{shown(text)} cannot be read here. Correct it.") from None

    def optional(self, name: str, parse: Callable[[str], T]) -> T | None:
        return self.read(name, parse) if self.text(name).strip() else None

    def choice(self, name: str, options: Collection[str], default: str) -> str:
        def known(text: str) -> str:
            if text not in options:
                raise InputError(f"{shown(text)} is not a choice here. {suggestion(text, options)}")
            return text

        return self.read(name, known, default)

    def is_on(self, name: str, default: str = "off") -> bool:
        return self.choice(name, ("on", "off"), default) == "on"

    def seed(self, name: str = "seed") -> int:
        return self.read(name, _parse_seed, "1")

    def errors_beside(self, name: str) -> AbstractContextManager[None]:
        return errors_beside(PAGE_PREFIX + name)

    @contextmanager
    def apart(self) -> Iterator[None]:
        """Let a control's error end only this block. It is shown, and the page goes on."""
        try:
            yield
        except SettingError as error:
            self.errors.append(error)

    def part(self, draw: Callable[[], Board], **titles: str) -> Board:
        """Return a part of the result, or cards with these titles if a control's error stops it."""
        with self.apart():
            return draw()
        return stopped_board(titles, self.errors[-1])

    def in_sections(self, sections: Mapping[str, Section]) -> Board:
        """Show each section's words and tiles under its heading, and return all their panels."""
        self.sections.update(sections)
        boards = [section.board for section in sections.values()]
        return Board(panels={key: each for board in boards for key, each in board.panels.items()})

    def hide(self, *names: str) -> None:
        """Hide controls that do not apply. Call it before reading anything that may be refused."""
        self.hidden.extend(PAGE_PREFIX + name for name in names)

    def hint(self, name: str, text: str) -> None:
        """Show in an empty box what it stands for."""
        self.hints[PAGE_PREFIX + name] = text

    def offer(self, name: str, options: Iterable[str], labels: Iterable[str] = ()) -> None:
        """Replace the options of a list, apart from its first. Each is its own label by default."""
        values = list(options)
        self.offers[PAGE_PREFIX + name] = list(zip(values, list(labels) or values, strict=True))

    def add_boxes(self, place: str, labels: Mapping[str, str]) -> None:
        """Fill a `box_place` with a box for each name, where the names come from the data."""
        self.boxes[place] = [(PAGE_PREFIX + name, label) for name, label in labels.items()]

    def set_default(self, name: str, text: str) -> None:
        """Fill a control that the user has not edited."""
        self.defaults[PAGE_PREFIX + name] = text

    @cached_property
    def scenario(self) -> Scenario:
        return read_scenario(self.link)

    @property
    def market(self) -> Market:
        """The market as the sidebar has edited it."""
        return self.scenario.market

    @property
    def policy(self) -> Policy:
        """The policy by the chosen method. The page waits while a slow method solves it."""
        if task := self.scenario.live.unsolved:
            raise PolicyNotSolved(task)
        return self.scenario.live.policy

    @property
    def style(self) -> Style:
        return Style.for_pairs(self.scenario.base.pairs, self.theme)

    def stream(self) -> int:
        """Return the index of the chosen pair and tier, or of the pair's first tier."""
        base, names = self.scenario.base, self.market.stream_names
        pair = self.choice("pair", base.pairs, base.stream_names[0][0])
        tier = self.choice("tier", base.tiers, base.tiers[0])
        if pair not in self.market.pairs:
            self.warnings.append(f"{pair} is a cross, and crosses are off. Another pair is shown.")
        return max(range(len(names)), key=lambda n: (names[n][0] == pair, names[n][1] == tier))

    def study(self, name: str, market: Market | None = None, **arguments: Any) -> StudyRequest:
        """Return the task that runs a study with the page's method, seed and number of days."""
        if days := self.optional("days", limits.DAYS.parse):
            arguments["seconds"] = days * SECONDS_PER_DAY
        arguments["seed"] = self.seed()
        if name != "accuracy":  # which runs every method
            arguments["method"] = self.scenario.method
        return StudyRequest(name, market or self.market, arguments, self.scenario.live.policy)


def stopped_board(titles: Mapping[str, str], error: SettingError | None = None) -> Board:
    """Return empty cards, by their keys and titles, in place of those that an error has stopped."""

    def no_table() -> NoReturn:
        raise InputError("This table has a setting in error. Correct that first.")

    caption = f"This appears once the setting in error is corrected. {error or ''}".strip()
    sheet = Sheet({}, caption, no_table)
    return Board(panels={key: Panel(title, sheet) for key, title in titles.items()})


def _parse_seed(text: str) -> int:
    if not (text.isascii() and text.isdecimal() and len(text) < 19):
        raise InputError(f"{shown(text)} cannot be a seed. Give a whole number, 0 or more.")
    return int(text)
