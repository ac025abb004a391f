"""What the pages that read a user's files share: the upload list, and how to read the files."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from dash import html
from dash.development.base_component import Component

from fxmm_core.calibration.flow.amounts import SIZE_CURRENCIES, SIZE_UNITS
from fxmm_core.calibration.flow.columns import ROLES
from fxmm_core.calibration.flow.log import read_log
from fxmm_core.calibration.flow.markups import MARKUP_UNITS
from fxmm_core.calibration.proposal import Proposal, propose
from fxmm_core.calibration.rates.choices import QUOTED
from fxmm_core.calibration.rates.history import read_history
from fxmm_core.calibration.result import Calibration
from fxmm_core.dashboard.controls import widgets
from fxmm_core.dashboard.controls.fields import box, panel, select, send_button
from fxmm_core.dashboard.jobs.uploads import KEPT_HOURS, own_files
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.scenario.link import Link, link_to_edited
from fxmm_core.dashboard.scenario.problems import SettingError
from fxmm_core.dashboard.scenario.scenario import PAGE_PREFIX
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.studies.report import Report
from fxmm_core.parsing.sources import MOST_UPLOAD_BYTES, Ambiguity, DataFile
from fxmm_core.parsing.tables.dates import DATE_ORDERS
from fxmm_core.review.replay.study import replay_history
from fxmm_core.support.errors import InputError

T = TypeVar("T")
Reading = tuple[Sequence[DataFile], Mapping[str, str]]  # files, and how to read them

_MOST_BUTTONS = 30


@dataclass(frozen=True)
class ReadingOption:
    label: str
    help: str = ""
    choices: Mapping[str, str] | None = None  # a box to type in has none
    example: str = ""


@dataclass(frozen=True)
class FileKind:
    """A kind of file that users upload, with the controls that say how to read it."""

    name: str  # of its uploads, and the start of its keys in a link
    title: str
    hint: str
    controls: Mapping[str, ReadingOption]  # by the reader's keyword
    has_sample: bool = True

    def files(self) -> tuple[DataFile, ...]:
        return own_files(self.name)

    def options(self, inputs: Inputs) -> dict[str, str]:
        texts = {option: inputs.text(f"{self.name}.{option}").strip() for option in self.controls}
        return {option: text for option, text in texts.items() if text}

    def read(self, reader: Callable[..., T], *files: object, **options: object) -> T:
        """Call a reader, and put any question that it raises beside the control that settles it."""
        try:
            found = reader(*files, **options)
        except Ambiguity as ambiguity:
            raise self._question(ambiguity) from None
        except InputError as error:
            raise InputError(self._without_flags(str(error))) from None
        if isinstance(found, Calibration | Report):
            return replace(found, warnings=tuple(map(self._without_flags, found.warnings)))
        return found

    def _without_flags(self, message: str) -> str:
        def label(flag: re.Match[str]) -> str:
            control = self.controls.get(flag[1].replace("-", "_"))
            return f"“{control.label if control else flag[1].replace('-', ' ').capitalize()}”"

        return re.sub(r"(?<![\w'-])--([a-z][a-z-]+)", label, message)

    def _question(self, ambiguity: Ambiguity) -> InputError:
        if ambiguity.option not in self.controls:  # the reference is the market's
            return InputError(f"{ambiguity.cause} The Editor sets the {ambiguity.option}.")
        ambiguities, texts, fixes = [ambiguity, *ambiguity.others], [], []
        for each in ambiguities:
            key, label = f"{PAGE_PREFIX}{self.name}.{each.option}", self.controls[each.option].label
            lead = f"{label}: " * (len(ambiguities) > 1)
            fixes += [
                {"label": lead + value + f" ({meaning})" * bool(meaning), "settings": {key: value}}
                for value, meaning in list(each.choices.items())[:_MOST_BUTTONS]
            ]
            how = "Choose here, or under" if each.choices else f"Type such as {each.example} under"
            texts.append(f"{self._without_flags(each.cause)} {how} “{label}”.")
        return SettingError(f"{PAGE_PREFIX}{self.name}.{ambiguity.option}", " ".join(texts), fixes)

    def uploads(self, columns: int = 12) -> Component:
        terms = (
            f"Up to {MOST_UPLOAD_BYTES / 1e6:g} MB each. Files stay on the server's machine, for "
            f"this browser alone, and are deleted after {KEPT_HOURS} hours."
        )
        return html.Div(
            [
                html.B(self.title),
                widgets.button("Add files…", "add-files", "Or drop them here"),
                widgets.button("Try a synthetic sample", "add-sample", "A bundled file")
                if self.has_sample
                else None,
                html.Span(className="files"),
                html.P(f"{self.hint} {terms}", className="hint"),
                html.Div(className="message", role="alert"),
            ],
            className="uploads",
            style={"--columns": columns},
            **widgets.data(uploads=self.name, limit=MOST_UPLOAD_BYTES),
        )

    def reading(self) -> Component:
        controls = [
            select(f"{self.name}.{option}", each.label, {"": "as found"} | dict(each.choices))
            if each.choices
            else box(f"{self.name}.{option}", each.label, each.help, each.example, 110)
            for option, each in self.controls.items()
        ]
        return html.Details(
            [
                html.Summary(f"How to read the {self.title.lower()}"),
                html.Div(controls, className="form"),
                widgets.message(
                    *(f"{PAGE_PREFIX}{self.name}.{option}" for option in self.controls)
                ),
            ],
            className="reading",
        )


_EITHER = {
    "date_order": ReadingOption("Dates", choices=DATE_ORDERS),
    "decimal": ReadingOption("Decimal mark", choices={"point": "point", "comma": "comma"}),
}
RATES = FileKind(
    "rates",
    "Rate history",
    "From any source, as it came: CSV, text, Excel or zip, from ticks to monthly bars.",
    {
        "pair": ReadingOption(
            "Pair", "For a file that does not name it. For several: NAME=EURUSD, NAME=…"
        ),
        "base": ReadingOption("Base", "The currency that a wide file prices the others against"),
        "quoted": ReadingOption("Quoted", choices=QUOTED),
        "where": ReadingOption(
            "Where", "Keep only such rows of a long table", example="COLUMN=VALUE"
        ),
        "column": ReadingOption("Price column", "Its header, or its number from 1"),
        **_EITHER,
    },
)
LOG = FileKind(
    "log",
    "Request log",
    "A row for each request: time, pair, side, size, markup (or price and mid), filled, and "
    "perhaps tier or client.",
    {
        "side": ReadingOption(
            "Buy and sell are", choices={"dealer": "ours", "client": "the client's"}
        ),
        "size_unit": ReadingOption("Sizes count", choices={unit: unit for unit in SIZE_UNITS}),
        "size_currency": ReadingOption(
            "Sizes are in", choices={c: f"the {c}" for c in SIZE_CURRENCIES}
        ),
        "markup_unit": ReadingOption(
            "Markups count", choices={unit: unit for unit in MARKUP_UNITS}
        ),
        "where": ReadingOption(
            "Where", "Keep only such rows. Put ; between several", example="Tenor=SP"
        ),
        **_EITHER,
        **{
            f"{role}_column": ReadingOption(
                f"{role.title()} column", "Its header, or its number from 1"
            )
            for role in ROLES
        },
    },
)


def replay_uploads(rates: Reading, log: Reading, *, market: Market, **options: Any) -> Report:
    history = RATES.read(read_history, rates[0], reference=market.reference, **rates[1])
    requests = None
    if log[0]:
        reading = dict(log[1])
        columns = {role: reading.pop(key) for role in ROLES if (key := f"{role}_column") in reading}
        requests = LOG.read(read_log, log[0], market=market, columns=columns, **reading)
    return RATES.read(replay_history, market, history, log=requests, **options)


def is_bundled(inputs: Inputs) -> bool:
    return "file" not in inputs.link


def proposal_for(inputs: Inputs, found: Calibration) -> Proposal:
    """Propose a calibration's changes. For a bundled market they include removing other pairs."""
    return propose(inputs.market, found, only=is_bundled(inputs), illustrative=is_bundled(inputs))


def accept_proposal(inputs: Inputs, found: Calibration) -> tuple[Link, Sequence[str]]:
    """Return the link to the market with the ticked changes made, and any warnings."""
    market, warnings = proposal_for(inputs, found).accepted(inputs.ticks)
    return link_to_edited(market, inputs.link), warnings


def proposal_panel(then: str, path: str) -> Component:
    buttons = [
        send_button(f"Accept, then {then}", "Make the ticked changes", path, primary=False),
        send_button("Accept and see the skews", "Make the ticked changes"),
    ]
    return panel("proposal", 12, header=html.Div(buttons, className="tools"))
