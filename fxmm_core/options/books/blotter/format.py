"""The columns of a file of trades, and the options for reading one."""

from fxmm_core.parsing import dates
from fxmm_core.parsing.formats import Column, Format
from fxmm_core.parsing.numbers import BARE_SCALES
from fxmm_core.parsing.statuses import STATUS_COLUMNS

DATE_ORDERS = {order: dates.DATE_ORDERS[order] for order in ("dmy", "mdy", "ymd")}
NOTIONAL_UNITS = {unit: f"5 is {5 * scale:,.0f}" for unit, scale in BARE_SCALES.items()}
POINTS = {"add": "add the points, as pips", "included": "the rate is all-in"}
SIDES_OF = {"notional": "the notional's currency", "base": "the pair's first currency"}

TRADES_FORMAT = Format(
    "trades",
    [
        Column(
            "id",
            "tradeid dealid id ticketid tradeno dealno tradenumber dealnumber traderef dealref "
            "ticket ticketno reference ref trade deal no",
        ),
        Column("pair", "pair currencypair ccypair ccys currencies cross underlying symbol ticker"),
        Column(
            "kind",
            "kind type product producttype tradetype dealtype instrument instrumenttype optiontype "
            "option callput putcall cp pc style optionstyle exercise exercisestyle "
            "(?:option|opt|callput|putcall|cp)(?:ccy|currency)",
            required=True,
            keeps_all=True,
        ),
        Column(
            "side",
            "buysell bs side direction dir longshort boughtsold action way "
            "(?:buysell|side|direction)(?:bs|buysell|base|ccy1)",
            varies_by="party",
            choices=["side", "client side"],
        ),
        Column(
            "notional",
            "notional notionalamount nominal amount1 amount amt quantity qty size principal "
            "faceamount face position volume signednotional notionalsigned "
            "ccyamount currencyamount ccynotional "
            "currencynotional amountccy amountcurrency notionalccy notionalcurrency",
            "amount",
            required=True,
            varies_by="currency",
            choices=["notional", "notional (millions)", "base notional", "quote notional"],
        ),
        Column(
            "notional_currency",
            "notionalcurrency notionalccy amountcurrency amountccy dealtcurrency dealtccy "
            "currency ccy",
        ),
        Column(
            "strike",
            "strike strikeprice strikerate strikeorrate ratestrike k",
            "number",
            takes="currency remark",
        ),
        Column(
            "all_in_rate",
            "allinrate allin allinprice outright outrightrate forwardrate fwdrate",
            "number",
            takes="remark",
        ),
        Column(
            "rate",
            "(?:dealt?|contract|traded?|open|opening|entry|execution|executed|fill)"
            "(?:rate|price|px) rate fxrate price",
            "number",
            takes="remark",
        ),
        Column("spot", "spotrate spot spotprice", "number", takes="remark"),
        Column(
            "points",
            "(?:forward|fwd|swap)(?:points|pts) fwdpips points pts",
            "number",
            units={"pips": 1},
        ),
        Column(
            "expiry",
            "expiry expirydate expiration expirationdate expires exp expdate exercisedate "
            "maturity maturitydate enddate",
            "date",
        ),
        Column(
            "delivery",
            "delivery deliverydate valuedate valuedt valdate settlementdate settledate settlement "
            "settle",
            "date",
        ),
        Column(
            "trade_date",
            "tradedate dealdate tradedt tradeday dealt traded tradedon executiondate "
            "transactiondate bookingdate tradetime executed executedon executedat execdate "
            "executiontime date",
            "date",
        ),
        Column(
            "premium",
            "premium premiumamount premiumamt totalpremium optionpremium premiumpaid prem "
            "premiumnotional premiumtotal premiumccy premiumcurrency",
            "amount",
            varies_by="currency unit",
            choices=["premium", "base premium", "premium (%)", "premium (pips)"],
        ),
        Column(
            "premium_currency",
            "prem(?:ium)?(?:currency|ccy) prem(?:ium)?units? premiumtype premiumstyle",
            keeps_all=True,
        ),
        Column("purpose", "purpose clienthedge hedgeclient hedge ishedge"),
        Column(
            "barrier", "barrier barrierlevel barriertype knockout knockin trigger", keeps_all=True
        ),
        *STATUS_COLUMNS,
    ],
    has_ids=True,
    example="Id, Pair, Kind, Side, Notional, Strike, Expiry, Trade date, Premium",
)
