"""What the pages that read a user's files share: the upload list, and how to read the files."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from fxmm_core.calibration.flow.amounts import SIZE_CURRENCIES, SIZE_UNITS
from fxmm_core.calibration.flow.columns import ROLES, read_log_tables
from fxmm_core.calibration.flow.log import read_log
from fxmm_core.calibration.flow.markups import MARKUP_UNITS
from fxmm_core.calibration.profiles.time_zones import require_zones_for_both
from fxmm_core.calibration.rates.choices import QUOTED
from fxmm_core.calibration.rates.clock import DAY
from fxmm_core.calibration.rates.format import RATES_FORMAT
from fxmm_core.calibration.rates.history import read_history
from fxmm_core.dashboard.controls import widgets
from fxmm_core.dashboard.jobs.uploads import KEPT_HOURS
from fxmm_core.dashboard.page.table_answers import DECIMAL, ReadingOption
from fxmm_core.dashboard.page.tables import TableUploads
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.studies.report import Report
from fxmm_core.parsing.dates import DATE_ORDERS
from fxmm_core.parsing.reading import read_tables
from fxmm_core.parsing.sources import MOST_UPLOAD_BYTES, DataFile
from fxmm_core.review.replay.study import replay_history

Sources = tuple[Sequence[DataFile], Mapping[str, Any]]  # files, and the options for all of them

UPLOAD_TERMS = (
    f"Up to {MOST_UPLOAD_BYTES / 1e6:g} MB each. Files stay on the server's machine, for this "
    f"browser alone, and are deleted after {KEPT_HOURS} hours."
)


def upload_list(
    kind: str,
    title: str,
    hint: str,
    columns: int = 12,
    *,
    has_sample: bool = True,
    terms: str = UPLOAD_TERMS,
) -> Component:
    sample = widgets.button("Try a synthetic sample", "add-sample", "A bundled file")
    return html.Div(
        [
            html.B(title),
            widgets.button("Add files…", "add-files", "Or drop them here"),
            sample if has_sample else None,
            html.Span(className="files"),
            html.P(f"{hint} {terms}", className="hint"),
            html.Div(className="message", role="alert"),
        ],
        className="uploads",
        style={"--columns": columns},
        **widgets.data(uploads=kind, limit=MOST_UPLOAD_BYTES),
    )


def rates_uploads(columns: int = 12) -> Component:
    hint = "From any source, as it came: CSV, Excel, Parquet, JSON or zip, from ticks to months."
    return upload_list(RATES.name, RATES.title, hint, columns)


def log_uploads(columns: int = 12) -> Component:
    hint = (
        "A row for each request: time, pair, side, size, markup (or price and mid), filled, and "
        "perhaps tier or client."
    )
    return upload_list(LOG.name, LOG.title, hint, columns)


_EITHER = {
    "date_order": ReadingOption("Dates", choices=DATE_ORDERS),
    "timezone": ReadingOption("Time zone", "Of times that name none, such as Europe/London"),
    **DECIMAL,
}
_WHERE = "Keep only such rows. Put ; between several"
RATES = TableUploads(
    name="rates",
    title="Rate history",
    read=lambda file, _: read_tables(file, RATES_FORMAT),
    options={
        "pair": ReadingOption("Pair", "If the file does not name it. Or COLUMN=EURUSD, COLUMN=…"),
        "base": ReadingOption("Base", "The currency that a wide file prices the others against"),
        "quoted": ReadingOption("Quoted", choices=QUOTED),
        "where": ReadingOption("Where", _WHERE, example="COLUMN=VALUE", joiner="\n"),
        "units": ReadingOption("Units", "If a rate is for such as 100 of a currency", joiner="\n"),
        "column": ReadingOption("Price column", "Its header or number", joiner="\n", is_rare=True),
        **_EITHER,
    },
)
LOG = TableUploads(
    name="log",
    title="Request log",
    read=lambda file, _: read_log_tables(file),
    options={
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
        "where": ReadingOption("Where", _WHERE, example="Tenor=SP", joiner=";"),
        **_EITHER,
        **{
            f"{role}_column": ReadingOption(f"{role.title()} column", is_rare=True)
            for role in ROLES
        },
    },
)


def replay_uploads(rates: Sources, log: Sources, *, market: Market, **options: Any) -> Report:
    history = read_history(rates[0], reference=market.reference, **rates[1])
    files = [file.given(**log[1]) for file in log[0]]
    requests = read_log(files, market=market) if files else None
    if requests and any(path.step < DAY for path in history.paths.values()):
        require_zones_for_both(history.zones, requests.zones)
    return replay_history(market, history, log=requests, **options)
