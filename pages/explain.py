"""Explain: the P&L and risk of a user's own trades, between two market snapshots."""

from typing import TYPE_CHECKING

from fxmm_core.calibration.samples import SAMPLE_TRADES
from fxmm_core.conventions.pairs import parse_currency
from fxmm_core.dashboard.controls.fields import box, group, messages, panel, select, switch
from fxmm_core.dashboard.forms.data_files import upload_list
from fxmm_core.dashboard.forms.snapshots import COPIES, SnapshotForm, warnings_about
from fxmm_core.dashboard.jobs.uploads import own_files
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.page import Page, register_page
from fxmm_core.dashboard.page.table_answers import DECIMAL, ReadingOption
from fxmm_core.dashboard.page.tables import TableUploads
from fxmm_core.figures.common.board import Board
from fxmm_core.options.books import example
from fxmm_core.options.books.blotter.columns import read_trades_table
from fxmm_core.options.books.blotter.format import DATE_ORDERS, NOTIONAL_UNITS, POINTS, SIDES_OF
from fxmm_core.parsing.sources import DataFile
from fxmm_core.support.errors import shown

if TYPE_CHECKING:
    from fxmm_core.options.books.book import RevaluedBook

_MOST_ROWS = 150
_SNAPSHOTS = SnapshotForm("Before", example.BEFORE), SnapshotForm("After", example.AFTER)
_REFERENCE = "fx.book.reference"
_PAIR, _CROSS_TERMS, _SKIP = "fx.book.pair", "fx.book.vanna_volga", "trades.skip_bad_rows"
_HINT = (
    "CSV or Excel, with a row a trade: pair, kind, side, notional, strike, expiry or value date, "
    "trade date and premium."
)
_TRADES = TableUploads(
    name="trades",
    title="Trades",
    read=lambda file, _: [read_trades_table(file)],
    stand_in=DataFile.of(SAMPLE_TRADES),
    reads_newest_only=True,
    options={
        "pair": ReadingOption(
            "Only this pair", "For a file that does not name it, or to read one alone"
        ),
        "date_order": ReadingOption("Dates", choices=DATE_ORDERS),
        **DECIMAL,
        "notional_unit": ReadingOption("Notionals count", choices={u: u for u in NOTIONAL_UNITS}),
        "points": ReadingOption("Forward points", choices={way: way for way in POINTS}),
        "side_of": ReadingOption("Buy or sell of", choices={leg: leg for leg in SIDES_OF}),
    },
)


def _book(inputs: Inputs) -> "RevaluedBook":
    # This imports SciPy's solvers, which the dashboard's start does not need.
    from fxmm_core.options.books.book import revalue_book

    for form in _SNAPSHOTS:
        form.prepare(inputs)
    readings = [form.read(inputs) for form in _SNAPSHOTS]
    before, after = (each.snapshot for each in readings)
    reference = inputs.optional(_REFERENCE, parse_currency)
    uploaded, (file,) = own_files(_TRADES.name), _TRADES.files(inputs)
    if len(uploaded) > 1:
        inputs.warnings.append(f"Only the newest file is read, which is {shown(file.name)}.")
    if not uploaded:
        inputs.warnings.append("These trades are synthetic. Add your own file at the side.")
    elif any(form.is_example(inputs) for form in _SNAPSHOTS):
        inputs.warnings.append("The markets are illustrative until you give both of your own.")
    file = file.given(**_TRADES.shared_options(inputs))
    book = revalue_book(file, before, after, reference=reference, skip_bad_rows=inputs.is_on(_SKIP))
    converting = [pair for each in book.conversions.values() for pair in each.spots]
    inputs.warnings.extend(warnings_about([*book.pairs, *converting], readings))
    return book


def result(inputs: Inputs) -> Board:
    from fxmm_core.figures.options.book_board import book_board, left_out_board, risk_board
    from fxmm_core.figures.options.book_total import all_trades_board, pairs_panel, total_board
    from fxmm_core.options.books.result import BookExplain

    book = _book(inputs)
    inputs.warnings.extend(book.warnings)
    inputs.offer(_PAIR, book.pairs)
    inputs.hint(_REFERENCE, book.reference)
    explain = BookExplain(book, vanna_volga := inputs.is_on(_CROSS_TERMS))
    if chosen := book.pairs.get(inputs.text(_PAIR)):
        board = book_board(chosen, inputs.theme, vanna_volga=vanna_volga, most_rows=_MOST_ROWS)
        board |= Board(panels={"pairs": pairs_panel(explain)})
    else:  # risk does not add up across pairs, so it is the first pair's
        first = next(iter(book.pairs.values()))
        board = total_board(explain, inputs.theme) | all_trades_board(explain, _MOST_ROWS)
        board |= risk_board(first, vanna_volga=vanna_volga, most_rows=_MOST_ROWS)
    return board | left_out_board(book.left_out)


page = Page(
    name="explain",
    lead="Why did your book's value change between two markets?",
    result=result,
    tables=[_TRADES, *(form.vols for form in _SNAPSHOTS), COPIES],
    form=[
        upload_list(_TRADES.name, _TRADES.title, _HINT),
        group(
            "Show",
            select(_PAIR, "Pair", {"": "The whole book"}),
            box(_REFERENCE, "Reference currency", "The currency of the book's total", "USD"),
            messages(_REFERENCE),
            switch(_CROSS_TERMS, "Vanna and volga", "Take them out of the unexplained"),
            switch(_SKIP, "Skip bad rows", "List them, and go on without"),
        ),
        *(form.controls() for form in _SNAPSHOTS),
    ],
    panels=[
        panel("pairs", 12),
        panel("waterfall", 8),
        panel("parts", 4),
        panel("by-trade", 12),
        panel("risk", 12),
        panel("scenarios", 12),
        panel("left-out", 12),
    ],
)
register_page(__name__, page)
