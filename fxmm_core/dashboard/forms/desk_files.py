"""The places where the Review page takes a desk's files, and how it reads them."""

from dataclasses import replace
from functools import partial
from typing import Any

from dash import html
from dash.development.base_component import Component

from fxmm_core.calibration.flow.amounts import SIZE_CURRENCIES, SIZE_UNITS
from fxmm_core.conventions.pairs import parse_currency
from fxmm_core.dashboard.controls import widgets
from fxmm_core.dashboard.controls.fields import box
from fxmm_core.dashboard.forms.data_files import LOG, RATES, UPLOAD_TERMS, upload_list
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.table_answers import DECIMAL, ReadingOption
from fxmm_core.dashboard.page.tables import TableUploads
from fxmm_core.parsing.sources import Ambiguity, DataFile
from fxmm_core.review.desk.files import read_desk_files
from fxmm_core.review.desk.files.columns import read_blotter_tables
from fxmm_core.review.desk.files.opening import read_opening_table
from fxmm_core.review.desk.records import DeskRecords
from fxmm_core.support.errors import InputError

_SAMPLE_FILES = ("fills", "hedges", "mids")

_REFERENCE, _USUAL_REFERENCE = "desk.reference", "USD"
_UNITS = {unit: unit for unit in SIZE_UNITS}
_OF_TRADES = {
    "size_unit": ReadingOption("Amounts count", choices=_UNITS),
    "size_currency": ReadingOption(
        "Amounts are in", choices={name: f"the {name}" for name in SIZE_CURRENCIES}
    ),
    **{name: LOG.options[name] for name in ("where", "date_order", "timezone", "decimal")},
    "clocks": ReadingOption("Clocks", choices={"correct": "correct", "as-written": "as written"}),
    "repeats": ReadingOption("Equal rows", choices={"drop": "count once", "keep": "all count"}),
    "pair": ReadingOption("Pair", "If the file does not name it", is_rare=True),
}
_HEDGE_SIDE = ReadingOption(
    "Hedges' sides are", choices={"dealer": "ours", "client": "the counterparty's"}
)

FILLS = TableUploads(
    name="fills",
    title="Fills",
    read=lambda file, _: read_blotter_tables(file),
    options={
        "side": LOG.options["side"],
        "hedge_where": ReadingOption(
            "Hedges are", "The rows that are hedges. Put ; between several", None, "Book=LP", ";"
        ),
        "hedge_side": _HEDGE_SIDE,
        **_OF_TRADES,
        "off_market": ReadingOption("Off market (bps)", "Leave out prices this far from the mid"),
    },
)
HEDGES = replace(
    FILLS, name="hedges", title="Hedges", options={"hedge_side": _HEDGE_SIDE} | _OF_TRADES
)
MIDS = replace(RATES, name="mids", title="Mids")
POSITIONS = TableUploads(
    name="positions",
    title="Opening positions",
    read=lambda file, _: [read_opening_table(file)],
    options={
        "bare": ReadingOption("Amounts count", choices=_UNITS),
        "amounts_in": ReadingOption(
            "Amounts are in", choices={"own": "their own currency", "reference": "the reference"}
        ),
        **DECIMAL,
    },
    reads_newest_only=True,
)
REQUESTS = replace(LOG, name="requests")
DESK_TABLES = (FILLS, HEDGES, MIDS, POSITIONS, REQUESTS)

_HINTS = {
    FILLS.name: "A row for each client's trade: time, pair, side, amount and price, and perhaps "
    "client, tier and mid.",
    HEDGES.name: "Your own trades in the market, unless they are rows of the fills.",
    MIDS.name: "Rates at any frequency, unless the fills have a mid. Markouts need fine ones.",
    POSITIONS.name: "A currency and an amount on each row. Without it, the book starts flat.",
    REQUESTS.name: "Requests won and lost, which measure your hit ratios.",
}


def desk_uploads() -> list[Component]:
    def uploads(table: TableUploads, columns: int) -> Component:
        hint = _HINTS[table.name]
        return upload_list(table.name, table.title, hint, columns, has_sample=False, terms="")

    samples = [
        part
        for name, after in zip(_SAMPLE_FILES, (", ", " and ", "."), strict=True)
        for part in (widgets.link(name, f"/_fxmm/sample-desk/{name}.csv", target="_blank"), after)
    ]
    terms = f"{UPLOAD_TERMS} To see a layout that works, download the synthetic sample's "
    return [
        *(uploads(table, 4) for table in (FILLS, HEDGES, MIDS)),
        *(uploads(table, 6) for table in (POSITIONS, REQUESTS)),
        html.P([terms, *samples], className="hint"),
    ]


def reference_box() -> Component:
    return box(_REFERENCE, "Report in", "The currency that you report in", _USUAL_REFERENCE)


def desk_reader(inputs: Inputs) -> "partial[DeskRecords] | None":
    """Return the call that reads this browser's files, or None while it has no fills."""
    if not (fills := uploads_of(FILLS, inputs)):
        return None
    return partial(
        _read_uploads,
        fills,
        hedges=uploads_of(HEDGES, inputs),
        mids=uploads_of(MIDS, inputs),
        positions=next(iter(uploads_of(POSITIONS, inputs)), None),
        reference=inputs.optional(_REFERENCE, parse_currency) or _USUAL_REFERENCE,
    )


def uploads_of(table: TableUploads, inputs: Inputs) -> list[DataFile]:
    return [file.given(None, **table.shared_options(inputs)) for file in table.files(inputs)]


def _read_uploads(fills: list[DataFile], **options: Any) -> DeskRecords:
    try:
        return read_desk_files(fills, **options)
    except Ambiguity as question:
        if question.option != "reference":
            raise
        codes = " or ".join(question.choices)
        raise InputError(f"{question.cause} Under “Report in”, type {codes}.") from None
