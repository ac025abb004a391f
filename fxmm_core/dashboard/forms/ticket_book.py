"""The book on the Ticket page: typed or followed positions, their spots, and their ticket."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dash import html
from dash.development.base_component import Component
from flask import current_app, g

from fxmm_core.dashboard.controls import widgets
from fxmm_core.dashboard.controls.fields import (
    box,
    file_button,
    messages,
    select,
)
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.table_answers import DECIMAL, ReadingOption
from fxmm_core.dashboard.page.tables import TableBox
from fxmm_core.dashboard.scenario.clock import TIME
from fxmm_core.dashboard.scenario.problems import SettingError
from fxmm_core.dashboard.scenario.scenario import PAGE_PREFIX
from fxmm_core.dashboard.scenario.sliders import HELD
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.positions import (
    AMOUNTS_IN,
    BARE,
    example_positions,
    read_positions_table,
)
from fxmm_core.dealer.market.spots import parse_spot
from fxmm_core.dealer.market.typed_positions import TYPED_NAMES
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.ticket import positions_of, ticket
from fxmm_core.dealer.studies.ticket_file import followed_ticket
from fxmm_core.dealer.studies.ticket_gaps import is_valued_at, without_spot
from fxmm_core.dealer.studies.ticket_time import at_present
from fxmm_core.figures.studies.followed_file import file_status
from fxmm_core.parsing.following import FileState, FollowedFile
from fxmm_core.parsing.reading import Reading
from fxmm_core.parsing.sources import DataFile
from fxmm_core.support.errors import InputError

FOLLOWED = "FXMM_FOLLOWED"  # in the server's config: the file of `fxmm serve --positions`

_ASK, _FILE, _TYPED = "ask", "file", "typed"
_REFUSED = (
    "The book typed on Ticket was refused, so the inventory held is still the last valid one. "
    "Correct it on Ticket."
)
_MOST_SPOTS = 12  # a larger market's crosses follow from its other pairs


def _position_tables(file: DataFile, inputs: Inputs) -> list[Reading]:
    reading = read_positions_table(file, inputs.market)
    return [] if reading.table.names == TYPED_NAMES else [reading]


def followed_file() -> FollowedFile | None:
    file: FollowedFile | None = current_app.config.get(FOLLOWED)
    return file


def signature_of(state: FileState) -> str:
    """Return a text that changes with the book or its fault, and not with its age."""
    text = state.last.version.text if state.last else None
    return hashlib.sha256(repr((text, state.fault)).encode()).hexdigest()


@dataclass(frozen=True, kw_only=True)
class _PositionsBox(TableBox):
    """The box of positions, whose place a followed file's text may take."""

    def sources(self, inputs: Inputs) -> Sequence[DataFile]:
        text = g.get("followed_text")
        return super().sources(inputs) if text is None else [DataFile.pasted(text)]


POSITIONS = _PositionsBox(
    name="positions",
    title="Positions",
    read=_position_tables,
    default=lambda inputs: example_positions(inputs.scenario.base),
    depends_on=lambda inputs: (*inputs.market.currencies, inputs.market.reference),
    options={
        "amounts_in": ReadingOption(
            "Amounts in",
            choices={"reference": "the reference", "own": "own currency"},
            is_rare=True,
        ),
        "bare": ReadingOption("Bare numbers", choices={unit: unit for unit in BARE}, is_rare=True),
        **DECIMAL,
    },
    page_options=("amounts_in", "bare"),
)


def _typed_spots(inputs: Inputs) -> tuple[dict[str, float], dict[str, SettingError]]:
    """Return the spots that can be read, and the error of each other, by pair."""
    spots, unread = {}, {}
    for pair in inputs.market.pairs:
        try:
            if spot := inputs.optional(f"spot.{pair}", parse_spot):
                spots[pair] = spot
        except SettingError as error:
            unread[pair] = SettingError(error.key, f"{pair}: {error}")
    return spots, unread


def book_arguments(inputs: Inputs) -> dict[str, Any]:
    units = {
        name: inputs.choice(name, (_ASK, *choices), _ASK)
        for name, choices in (("bare", BARE), ("amounts_in", AMOUNTS_IN))
    }
    file = POSITIONS.file(inputs)
    return (
        {"positions": file.text, "spots": _typed_spots(inputs)[0]}
        | {name: None if unit == _ASK else unit for name, unit in units.items()}
        | dict(file.answers)
        | ({"read_as": dict(file.read_as)} if file.read_as else {})
    )


def ticket_policy(inputs: Inputs) -> Policy:
    """Return the policy at the time chosen, or else at the present time."""
    if inputs.market.day:
        inputs.hints[TIME] = "now"
    if inputs.scenario.has_time:
        return inputs.policy
    policy = at_present(inputs.policy, inputs.now)
    if inputs.market.day:
        inputs.live["minute"] = policy.time
    return policy


def _priced(inputs: Inputs) -> Report:
    """Return the ticket. A bad spot blanks its own prices, unless the book is valued at it."""
    policy, book, unread = ticket_policy(inputs), book_arguments(inputs), _typed_spots(inputs)[1]
    inputs.errors.extend(each for each in unread.values() if not _is_listed(each, inputs))
    with inputs.errors_beside("positions"):
        report = ticket(policy, **book)
    for pair, error in unread.items():
        if is_valued_at(report, pair):
            raise SettingError(error.key, f"{error} Your positions are converted at this spot.")
        report = without_spot(report, pair)
    return report


def _is_listed(error: SettingError, inputs: Inputs) -> bool:
    return any(each.key == error.key for each in inputs.errors)


def _followed(inputs: Inputs, file: FollowedFile) -> Report:
    """Return the ticket of the server's file, and tell the browser which state of it that is."""
    found = file.state()
    inputs.hide("positions")
    inputs.live.update(file=signature_of(found), status=file_status(found), isOld=bool(found.fault))

    def price(text: str) -> Report:
        g.followed_text = text
        return _priced(inputs)

    price("")  # so that a bad setting is refused, and is not blamed on the file
    report, state = followed_ticket(file, found, price)
    inputs.live.update(status=file_status(state), isOld=bool(state.fault), isUnread=state != found)
    if report is None:
        remedy = "Wait for the file, or set Book to “typed here”."
        cause = f"There is no book yet from {state.name}: {state.fault}."
        raise SettingError(POSITIONS.key, f"{cause} {remedy}")
    return report


def require_current(inputs: Inputs) -> None:
    if inputs.live.get("isOld"):
        raise InputError(f"{inputs.live['status']} Download once it is current.")


def book_ticket(inputs: Inputs) -> Report:
    """Return the ticket of the followed file, or of the box if the link has a book of its own."""
    file, is_typed = followed_file(), POSITIONS.key in inputs.link
    if file:
        inputs.set_default("source", source := _TYPED if is_typed else _FILE)
        file = file if inputs.choice("source", (_FILE, _TYPED), source) == _FILE else None
    try:
        report = _followed(inputs, file) if file else _priced(inputs)
    except SettingError:
        inputs.parting.extend([] if file else [_REFUSED])
        raise
    for pair, mid in report.tables["spots"].set_index("pair")["mid"].dropna().items():
        inputs.hint(f"spot.{pair}", f"{mid:.6g}")
    if not inputs.live.get("isOld") if file else is_typed:  # the example is nobody's book
        inputs.carried.update(
            {k: m if float(m) else None for k, m in held_settings(report).items()}
        )
    return report


def held_settings(report: Report) -> dict[str, str]:
    """Return a ticket's book as the dashboard's settings."""
    return {f"{HELD.key}.{code}": f"{m:z.9g}" for code, m in positions_of(report).items()}


def book_form(market: Market) -> list[Component]:
    money = market.reference
    currencies = {_ASK: "ask if in doubt", "reference": f"{money} worth", "own": "own currency"}
    file = followed_file()
    units = [
        *([select("source", "Book", {_FILE: file.name, _TYPED: "typed here"})] if file else []),
        select("amounts_in", "Amounts in", currencies),
        select("bare", "Bare numbers", {_ASK: "ask if in doubt"} | {unit: unit for unit in BARE}),
        file_button("positions"),
    ]
    return [
        widgets.text_area(
            f"{PAGE_PREFIX}positions", "Positions, one a line", example_positions(market)
        ),
        html.Div(units, className="stack"),
        messages("positions", "source", "amounts_in", "bare"),
    ]


def spot_form(market: Market) -> list[Component]:
    few = len(market.pairs) <= _MOST_SPOTS
    pairs = [p for p, cross in zip(market.pairs, market.is_cross, strict=True) if few or not cross]
    title = "The mid rate. Left empty, it is the market file's, crossed, or illustrative"
    boxes = [box(f"spot.{pair}", pair, title, width=62) for pair in pairs]
    return [html.Span("Spots"), *boxes, messages(*(f"spot.{pair}" for pair in pairs))]
