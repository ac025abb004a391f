"""The columns of a request log, and of a summary of flow."""

from dataclasses import replace

from fxmm_core.calibration.flow.words import read_outcome
from fxmm_core.parsing.formats import Column, Format
from fxmm_core.parsing.table import Table
from fxmm_core.parsing.words import read_pair, read_side

_PAIRS = "pair currencypair ccypair symbol instrument ccys ticker cross"
_SIZES = "size amount notional quantity qty amt"
_MARKUP_UNITS = {"bps": 1.0, "pips": 1.0, "%": 100.0}  # a pip's worth depends on the pair
_AVERAGE = "(?:avg|average|mean|typical|usual|total)?"

_MID = Column(
    "mid",
    "mid midprice midrate midpx marketmid spotmid refmid referencemid (?:mkt|price|rate|px)mid",
    "number",
    takes="remark",
    may_be_missing=True,
)


def _amount_choices(name: str) -> list[str]:
    scales = ("", " (millions)", " (billions)", " (thousands)", " (units)")
    return [f"{leg}{name}{scale}" for leg in ("", "base ", "quote ") for scale in scales]


def _in_usual_order(table: Table) -> Table:
    """Name the columns of a summary that has no header, if four are filled."""
    filled = [at for at in range(len(table.names)) if any(table.cells(at))]
    if any(table.names) or len(filled) != 4:
        return table
    names = dict(zip(filled, ["Pair", "Volume", "Spread", "Hit ratio"], strict=True))
    return replace(table, names=tuple(names.get(at, "") for at in range(len(table.names))))


LOG_FORMAT = Format(
    "requests",
    [
        Column(
            "time",
            "time timestamp datetime requesttime timeutc timestamputc rfqtime quotetime tradetime",
            "date",
        ),
        Column("pair", _PAIRS, required=True, suits=read_pair),
        Column(
            "side",
            "side direction buysell bidask bs way",
            required=True,
            varies_by="party",
            choices=["side", "dealer side", "client side"],
            suits=lambda cell: read_side(cell)[0],
        ),
        Column(
            "size",
            f"{_SIZES} (?:ccy|currency)(?:amount|amt) requestedamount requestamount orderqty "
            "dealt(?:amount|amt|qty|notional)",
            "amount",
            required=True,
            takes="party",
            varies_by="currency",
            choices=_amount_choices("size"),
        ),
        Column(
            "size_currency",
            "(?:dealt|amount|notional|size|traded|deal|order)(?:ccy|currency) ccy currency",
        ),
        Column(
            "markup",
            "markup(?:in)? margin(?:in)?",
            "number",
            takes="party remark",
            varies_by="unit",
            units=_MARKUP_UNITS,
            may_be_missing=True,
            choices=[f"markup ({unit})" for unit in _MARKUP_UNITS],
        ),
        Column(
            "price",
            "price quotedprice quoteprice quotedrate quoterate clientprice clientrate allinrate "
            "allinprice quote rate px quoted?px",
            "number",
            takes="party",
            may_be_missing=True,
        ),
        _MID,
        Column(
            "filled",
            "filled fill isfilled done dealt traded hit status outcome result rfqstatus "
            "quotestatus dealstatus tradestatus state executed",
            required=True,
            suits=lambda cell: read_outcome(cell) >= 0,
        ),
        Column("tier", "tier clienttier segment", may_be_missing=True),
        Column(
            "client",
            "client clientid clientname customer counterparty cpty counterpartyname",
            may_be_missing=True,
        ),
        Column(
            "product",
            "(?:fx|near|value|settle|settlement)?tenor product type "
            "(?:product|instrument|deal|trade|security)type",
            keeps_all=True,
            may_be_missing=True,
        ),
    ],
    example="time, pair, side, size, markup, filled",
    is_series=True,
)

SUMMARY_FORMAT = Format(
    "summaries",
    [
        Column(
            "pair",
            f"{_PAIRS} (?:fx|currency|ccy)?pairs? ccy currency currencies",
            required=True,
            suits=read_pair,
        ),
        Column(
            "volume",
            f"{_AVERAGE}(?:traded|dealt)?(?:volumes?|turnover)(?:traded|dealt)? adv {_AVERAGE}vol "
            "amount notional",
            "amount",
            required=True,
            takes="currency period party",
            choices=_amount_choices("volume"),
        ),
        Column(
            "spread",
            f"{_AVERAGE}(?:quoted|bidask|bidoffer|full)?spreads?",
            "number",
            required=True,
            takes="party",
            units=_MARKUP_UNITS,
            choices=[f"spread ({unit})" for unit in _MARKUP_UNITS],
        ),
        Column(
            "hit_ratio",
            f"{_AVERAGE}(?:hit|fill|win)(?:ratio|rate)(?:bycount)? hits? fill(?:ed)? ratio",
            "number",
            required=True,
            takes="party remark",
            units={"%": 1.0},
            choices=["hit ratio (%)", "hit ratio (fraction)"],
        ),
        _MID,
    ],
    example="Pair, Volume, Spread, Hit ratio",
    most_rows=2000,
    untitled=_in_usual_order,
)
