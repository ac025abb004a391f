"""The controls for a pair's spot and interest rates, and the curve that they give."""

from collections.abc import Sequence
from dataclasses import replace

from dash.development.base_component import Component

from fxmm_core.conventions.dates import PairCalendar
from fxmm_core.dashboard.controls.fields import area, box, group, messages, select
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.tables import TableBox
from fxmm_core.options.curves import examples
from fxmm_core.options.curves.curve import ForwardCurve
from fxmm_core.options.curves.flat import CONTINUOUS_YEAR
from fxmm_core.options.curves.quotes import CurveBuilder
from fxmm_core.options.curves.tables import DEPOSIT, DEPOSITS_FORMAT, POINTS_FORMAT
from fxmm_core.options.curves.two_way import TwoWay, exchange_rate, two_way
from fxmm_core.options.smile import example as flat_example
from fxmm_core.options.smile.quotes import RATE, DraftQuotes
from fxmm_core.parsing.formats import Format
from fxmm_core.parsing.reading import read_tables

_SOURCE = "fx.fwd.source"
_SOURCES = {
    "deposits": "Deposits by tenor",
    "points": "Points by tenor",
    "flat": "Flat deposit rates",
    "continuous": "Flat continuous rates",
}
_SIMPLE = "fx.fwd.base_rate", "fx.fwd.quote_rate"
_CONTINUOUS = "fx.vol.foreign_rate", "fx.vol.domestic_rate"
_YEARS = "fx.fwd.base_days", "fx.fwd.quote_days"
_USES = {
    "deposits": ("fx.fwd.deposits",),
    "points": ("fx.fwd.points", _SIMPLE[1]),
    "flat": _SIMPLE,
    "continuous": _CONTINUOUS,
}
_DAY_COUNTS = {"usual": "The currency's own", "360": "act/360", "365": "act/365"}


def _table_box(source: str, title: str, form: Format) -> TableBox:
    name = f"fx.fwd.{source}"

    def is_used(inputs: Inputs) -> bool:
        return (inputs.text(_SOURCE) or inputs.defaults.get(f"lab.{_SOURCE}", "deposits")) == source

    return TableBox(
        name=name,
        title=title,
        read=lambda file, _: read_tables(file, form),
        default=lambda inputs: inputs.defaults.get(f"lab.{name}", examples.TABLES[source]),
        is_used=is_used,
    )


CURVE_TABLES = {
    "deposits": _table_box("deposits", "Deposit rates", DEPOSITS_FORMAT),
    "points": _table_box("points", "Forward points", POINTS_FORMAT),
}


def curve_controls() -> list[Component]:
    simple, continuous = "A mid or bid/ask, in simple interest", "Continuously compounded"
    return [
        group(
            "Curves",
            select(_SOURCE, "Curves from", _SOURCES),
            area("fx.fwd.deposits", "Deposit rates in percent", examples.DEPOSITS, takes_file=True),
            area("fx.fwd.points", "Forward points in pips", examples.POINTS, takes_file=True),
            box(_SIMPLE[0], "Base deposit rate (%)", simple),
            box(_SIMPLE[1], "Quote deposit rate (%)", simple),
            box(_CONTINUOUS[0], "Base currency rate (%)", continuous),
            box(_CONTINUOUS[1], "Quote currency rate (%)", continuous),
            select(_YEARS[0], "Base day count", _DAY_COUNTS),
            select(_YEARS[1], "Quote day count", _DAY_COUNTS),
            messages(_SOURCE, *_SIMPLE, *_CONTINUOUS, *_YEARS),
        )
    ]


def curve_source(inputs: Inputs, draft: DraftQuotes) -> str:
    """Return what the curves come from, and hide the controls of the other sources."""
    is_filed = draft.domestic_rate is not None or draft.foreign_rate is not None
    usual = "continuous" if is_filed and not inputs.text("fx.fwd.deposits") else "deposits"
    inputs.set_default(_SOURCE, usual)
    source = inputs.choice(_SOURCE, _SOURCES, usual)
    inputs.hide(*{name for names in _USES.values() for name in names} - set(_USES[source]))
    inputs.hide(*_YEARS if source == "continuous" else ())
    return source


def curve_of(
    inputs: Inputs, calendar: PairCalendar, source: str, draft: DraftQuotes, tenors: Sequence[str]
) -> tuple[ForwardCurve, list[str]]:
    """Return the curve, and the names of what it took from the example.

    Each number comes from its control, else from the quotes file in `draft`, else the example.
    """
    pair, invented = calendar.pair, []
    flat = flat_example.market(pair)
    mid = draft.spot or (source == "continuous" and flat_example.has_spot(pair) and flat["spot"])
    inputs.hint("fx.spot", f"{mid:.6g}" if mid else examples.spot(pair))
    spot = inputs.optional("fx.spot", exchange_rate) or exchange_rate(mid or examples.spot(pair))
    if not (draft.spot or inputs.text("fx.spot").strip()):
        invented.append("spot")
    base_year, quote_year = (
        None if (year := inputs.choice(name, _DAY_COUNTS, "usual")) == "usual" else int(year)
        for name in _YEARS
    )
    builder, codes = CurveBuilder(calendar, spot, (base_year, quote_year)), (pair.base, pair.quote)

    def continuous(side: int, field: str) -> float:
        name, code, filed = _CONTINUOUS[side], codes[side], getattr(draft, field)
        default = flat[field] if filed is None else filed
        inputs.hint(name, f"{100 * default:.6g} in {code}, act/{CONTINUOUS_YEAR}")
        typed = inputs.optional(name, RATE.parse)
        if typed is None and filed is None:
            invented.append(f"{code} rate")
        return default if typed is None else typed / 100

    def deposit(side: int) -> TwoWay:
        name, code = _SIMPLE[side], codes[side]
        example = examples.deposit(code)
        inputs.hint(name, f"{example} {code} act/{builder.day_counts[side]}")
        if name in _USES[source] and inputs.text(name).strip():
            return inputs.read(name, lambda text: two_way(text, DEPOSIT))
        invented.append(f"{code} rate")
        return two_way(example, DEPOSIT)

    if source == "continuous":
        rates = continuous(0, "foreign_rate"), continuous(1, "domestic_rate")
        return builder.from_continuous_rates(*rates), invented
    if source == "flat":
        return builder.from_flat_rates(deposit(0), deposit(1), *tenors), invented
    table, example = CURVE_TABLES[source], examples.table(source, pair)
    inputs.set_default(table.name, example)
    file = table.file(inputs)
    if (file.text or "").strip() in ("", example):
        invented.append(table.title.lower())
        if pair.name != examples.PAIR:
            base, quote = (two_way(examples.deposit(code), DEPOSIT) for code in codes)
            quote = deposit(1) if source == "points" else quote
            return builder.from_flat_rates(base, quote, *tenors), invented
        file = replace(file, text=example)
    if source == "deposits":
        with inputs.errors_beside(table.name):
            return builder.from_deposits(file), invented
    quote = deposit(1)
    with inputs.errors_beside(table.name):
        return builder.from_points(file, quote), invented
