"""The columns of a request log, and of a summary of flow."""

from dataclasses import replace

from fxmm_core.calibration.flow.outcomes import read_outcome
from fxmm_core.calibration.flow.sides import side_in
from fxmm_core.parsing.formats import Column, Format
from fxmm_core.parsing.numbers import is_number
from fxmm_core.parsing.table import Table
from fxmm_core.parsing.words import read_pair

_PAIRS = "pair currencypair ccypair symbol instrument ccys ticker cross"
_SIZES = "size amount notional quantity qty amt"
_CCY = "(?:ccy|currency)"
_QTY = "(?:amount|amt|qty|quantity|size|notional)"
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


def _width(name: str, headers: str, takes: str = "party") -> Column:
    """Declare a column of markups or spreads."""
    choices = [f"{name.replace('_', ' ')} ({unit})" for unit in _MARKUP_UNITS]
    return Column(name, headers, "number", takes=takes, units=_MARKUP_UNITS, choices=choices)


def _two_way(name: str, whose: str) -> list[Column]:
    price = "(?:price|px|rate)?"
    return [
        Column(f"{name}_{side}", f"(?:{whose}){words}{price}", "number", may_be_missing=True)
        for side, words in (("bid", "bid"), ("ask", "(?:ask|offer)"))
    ]


def _in_usual_order(table: Table) -> Table:
    """Name the columns of a summary that has no header: four, or five if the second is a tier."""
    filled = [at for at in range(len(table.names)) if any(table.cells(at))]
    has_tiers = len(filled) == 5 and not any(map(is_number, table.cells(filled[1])))
    if any(table.names) or len(filled) != 4 + has_tiers:
        return table
    usual = ["Pair", *["Tier"] * has_tiers, "Volume", "Spread", "Hit ratio"]
    names = dict(zip(filled, usual, strict=True))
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
        Column("base_currency", f"{_CCY}1 base{_CCY}"),
        Column("quote_currency", f"{_CCY}2 (?:quote|terms?){_CCY}"),
        Column("buy_currency", f"(?:buys?|bought){_CCY} {_CCY}bought", takes="party"),
        Column("sell_currency", f"(?:sells?|sold){_CCY} {_CCY}sold", takes="party"),
        Column(
            "side",
            "side direction buysell bidask bs way hitlift",
            required=True,
            varies_by="party",
            choices=["side", "dealer side", "client side"],
            suits=lambda cell: side_in(cell).sign,
        ),
        Column(
            "size",
            f"{_SIZES} (?:ccy|currency)(?:amount|amt) requestedamount requestamount orderqty "
            f"(?:request|requested|rfq|order){_QTY} dealt(?:amount|amt|qty|notional)",
            "amount",
            required=True,
            takes="party",
            varies_by="currency",
            choices=_amount_choices("size"),
        ),
        Column(
            "size_currency",
            f"(?:dealt|traded?|deal|order|specified|{_QTY}){_CCY} ccy currency",
        ),
        Column("size_and_side_currency", ""),
        replace(
            _width("markup", "markup(?:in)? margin(?:in)? halfspread", "party remark"),
            varies_by="unit",
            may_be_missing=True,
        ),
        replace(_width("full_spread", "(?:bidask|twoway)spread"), may_be_missing=True),
        Column(
            "markup_per_million",
            r"(?:markup|margin)(?:(?:\$|usd)?per|\$|usd)(?:m|mm|mio|million) "
            "(?:markup|margin)[dp]pm",
            "number",
            takes="party",
            may_be_missing=True,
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
        *_two_way("quoted", "quoted?|our|dealer|bank|client|shown"),
        *_two_way("market", "market|mkt|ref|reference|interbank"),
        Column(
            "filled",
            "filled fill isfilled done dealt traded hit status outcome result rfqstatus "
            "quotestatus dealstatus tradestatus state executed ord(?:er)?status",
            required=True,
            suits=lambda cell: read_outcome(cell) >= 0,
        ),
        Column("missed", "(?:is)?(?:missed|rejected|lost|declined)"),
        Column(
            "filled_size",
            f"(?:filled|fill|executed|exec|done|cum){_QTY}",
            "amount",
            takes="currency party",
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
            f"amount notional {_AVERAGE}flows?",
            "amount",
            required=True,
            takes="currency period party",
            choices=_amount_choices("volume"),
        ),
        Column("tier", "tiers? clienttier (?:client)?(?:segment|type|group)", may_be_missing=True),
        Column("volume_currency", f"(?:volume|amount|notional){_CCY}"),
        _width("spread", f"{_AVERAGE}(?:quoted|bidask|bidoffer|full)?spreads? {_AVERAGE}bidask"),
        _width("half_spread", f"{_AVERAGE}(?:quoted)?halfspreads?"),
        Column(
            "hit_ratio",
            f"{_AVERAGE}(?:hit|fill|win)(?:ratio|rate)(?:bycount)? hits? fill(?:ed)? ratio "
            f"{_AVERAGE}(?:conversion|success)(?:ratio|rate)? (?:deal|trade|done|dealt)ratio",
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
