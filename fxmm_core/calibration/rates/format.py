"""The columns of a rate history."""

from fxmm_core.parsing.formats import Column, Format

_PAIRS = "EURUSD GBPUSD USDJPY USDCHF AUDUSD USDCAD NZDUSD USDSEK USDNOK EURGBP EURJPY EURCHF"

RATES_FORMAT = Format(
    "rate histories",
    [
        Column("time", "date datetime timestamp", "date", keeps_all=True),
        Column(
            "price",
            "close rate",
            "number",
            takes="side currency scale unit period party remark",
            keeps_all=True,
            may_be_missing=True,
            choices=["price", "bid", "ask", *(f"{pair} price" for pair in _PAIRS.split())],
        ),
    ],
    example="date,EURUSD",
    is_series=True,
    describe=lambda reading: {},
)
