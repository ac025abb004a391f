"""Outrights and deals as exact data, for JSON and CSV."""

from typing import Any

from fxmm_core.options.curves.curve import ForwardCurve, Outright
from fxmm_core.options.curves.forwards import Valuation

Record = dict[str, Any]


def outright_record(curve: ForwardCurve, outright: Outright) -> Record:
    base_rate, quote_rate = curve.deposit_rates(outright)
    return {
        "tenor": outright.tenor,
        "value_date": outright.value_date.isoformat(),
        "days": outright.days,
        "bid_points": outright.points.bid,
        "ask_points": outright.points.ask,
        "bid": outright.rate.bid,
        "ask": outright.rate.ask,
        "base_rate": base_rate,
        "quote_rate": quote_rate,
    }


def valuation_record(deal: Valuation) -> Record:
    legs = [
        {
            "value_date": leg.market.value_date.isoformat(),
            "rate": leg.rate,
            "base_amount": leg.base_amount,
            "quote_amount": leg.quote_amount,
        }
        for leg in deal.legs
    ]
    return vars(deal) | {"legs": legs}
