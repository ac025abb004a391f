"""Price one option at one volatility, with its Greeks.

The Greeks say how the price moves with spot, volatility, time and rates. The base currency is the
pair's first, and the quote currency is its second. To price with real dates and a volatility for
each strike, use `fxmm price`.

Example: fxmm option call --spot 1.1 --strike 1.12 --years 0.5 --vol 8 --domestic-rate 4
--foreign-rate 2
"""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from fxmm_core.cli.common import report
from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.options.pricing.contract import KINDS, LEVEL, REBATE, TOUCHES, VANILLAS, Option
from fxmm_core.options.pricing.greek_units import GREEKS, in_dealer_units
from fxmm_core.support.errors import InputError, located, shown
from fxmm_core.support.ranges import Range

if TYPE_CHECKING:
    from fxmm_core.options.pricing.conditions import Conditions

_FLAGS = {
    "market": {
        "--spot": "the spot rate, in the quote currency per unit of the base",
        "--years": "the time to expiry, in years",
        "--vol": "the volatility a year, in percent: 10 means 10%%",
        "--premium": "in place of --vol, a price whose implied volatility you want",
        "--domestic-rate": "the quote currency's interest rate, in percent, compounded "
        "continuously",
        "--foreign-rate": "the base currency's interest rate, in the same form",
    },
    "contract": {
        "--strike": "the strike, in the same unit as spot",
        "--delta": "in place of --strike, the delta in percent: 25 for a 25-delta call or put",
        "--atm": "in place of --strike, strike it at the money: spot, forward or delta-neutral",
        "--delta-convention": "the kind of delta: spot, forward, spot-pa or forward-pa, where "
        "pa means adjusted for the premium (default: the usual one for --pair, or spot)",
        "--barrier": "a barrier and its level, such as up-out=1.5. The other kinds are up-in, "
        "down-out and down-in, and double-out and double-in, which take --lower and "
        "--upper",
        "--lower": "the lower level of a touch or a double barrier",
        "--upper": "the upper level of a touch or a double barrier",
        "--rebate": "what a barrier option pays back, in the quote currency: when it is knocked "
        "out, or at expiry if it was never knocked in",
        "--pays": "the currency that a digital or a touch pays: quote or base (default: quote)",
    },
    "quotation": {
        "--pair": "the pair, such as EURUSD, so that results name their currencies and show pips",
        "--notional": "the amount in units of the base currency, or the payout of a digital or a "
        "touch",
    },
}
_UNITS = {  # of a Greek of one unit of notional
    "gamma": "per unit of spot",
    "vega": "per vol point",
    "theta": "per day",
    "domestic_rho": "per point of rate",
    "foreign_rho": "per point of rate",
    "vanna": "delta per vol point",
    "volga": "vega per vol point",
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("kind", metavar="KIND", help=f"one of: {', '.join(KINDS)}")
    for title, flags in _FLAGS.items():
        group = parser.add_argument_group(title)
        for flag, meaning in flags.items():
            group.add_argument(flag, help=meaning)
        if title == "contract":
            group.add_argument(
                "--american",
                action="store_true",
                help="the option may be exercised at any time before expiry",
            )
    parser.add_argument(
        "--json", action="store_true", help="print the result as JSON, for a script"
    )


def run(options: Namespace) -> None:
    from fxmm_core.options.pricing import implied, prices, typed

    conditions = _conditions(options)
    option = _option(options, conditions)
    warnings = []
    if options.delta is not None:
        warnings += typed.vol_warnings(abs(_number(options, "delta", typed.DELTA)), "--delta")
    if options.premium is None:
        warnings += typed.vol_warnings(100 * float(conditions.vol), "--vol")
    else:
        premium = _number(options, "premium", implied.PREMIUM)
        conditions = replace(conditions, vol=implied.implied_vol(option, premium, conditions))
    # Adding zero turns −0 into 0.
    result: dict[str, Any] = {
        key: float(value) + 0.0 for key, value in prices.greeks(option, conditions).items()
    }
    result |= {
        "strike": option.strike,
        "vol": 100 * float(conditions.vol),
        "forward": float(conditions.forward),
        "option": asdict(option),
    }
    with located("--pair"):
        pair = None if options.pair is None else CurrencyPair.parse(options.pair)
    result["premium"] = _premium(options, option, result["price"], float(conditions.spot), pair)
    warnings += prices.barrier_warnings(option, conditions)
    report(options, result, lambda: _text(option, result, pair), warnings)


def _number(options: Namespace, name: str, allowed: Range) -> float:
    flag = "--" + name.replace("_", "-")
    if getattr(options, name) is None:
        raise InputError(f"{flag} is missing. Add it; fxmm option --help has an example.")
    return allowed.parse(getattr(options, name), flag)


def _conditions(options: Namespace) -> "Conditions":
    from fxmm_core.options.pricing import typed

    if (options.vol is None) == (options.premium is None):
        raise InputError(
            "--vol, --premium: give exactly one. --vol finds the price, and --premium "
            "finds the volatility."
        )
    return typed.percent_conditions(
        spot=_number(options, "spot", LEVEL),
        years=_number(options, "years", typed.YEARS),
        vol=0.0 if options.vol is None else _number(options, "vol", typed.VOL),
        domestic_rate=_number(options, "domestic_rate", typed.RATE),
        foreign_rate=_number(options, "foreign_rate", typed.RATE),
    )


def _option(options: Namespace, conditions: "Conditions") -> Option:
    lower, upper = (
        None if getattr(options, name) is None else _number(options, name, LEVEL)
        for name in ("lower", "upper")
    )
    barrier_type, barrier = None, None
    if options.barrier is not None:
        barrier_type, equals, level = options.barrier.strip().lower().partition("=")
        if not equals and not barrier_type.startswith("double"):
            raise InputError(
                f"--barrier: {shown(options.barrier)} is not a type and a level. "
                "Write it as up-out=1.5."
            )
        barrier = LEVEL.parse(level, "--barrier") if equals else None
    elif (lower or upper) and options.kind.lower() not in TOUCHES:
        if not (lower and upper):
            flag, way = ("--lower", "down") if lower else ("--upper", "up")
            raise InputError(
                f"{flag}: a double barrier needs both levels. Give both, or for a single one "
                f"write --barrier {way}-out={lower or upper:g}."
            )
        barrier_type = "double-out"
    return Option(
        options.kind.lower(),
        _strike(options, conditions),
        barrier_type,
        barrier,
        lower,
        upper,
        rebate=0.0 if options.rebate is None else _number(options, "rebate", REBATE),
        pays="quote" if options.pays is None else options.pays,
        american=options.american,
    )


def _strike(options: Namespace, conditions: "Conditions") -> float | None:
    from fxmm_core.options.pricing import deltas, typed
    from fxmm_core.options.smile.quoting import QuoteConventions

    given = [f"--{x}" for x in ("strike", "delta", "atm") if getattr(options, x) is not None]
    if len(given) > 1:
        raise InputError(f"{', '.join(given)}: each sets the strike. Give only one.")
    if given in ([], ["--strike"]):
        if options.delta_convention is not None:
            raise InputError("--delta-convention: it is for --delta or --atm. Leave it out.")
        return _number(options, "strike", LEVEL) if given else None
    if options.premium is not None and options.atm not in ("spot", "forward"):
        raise InputError(f"{given[0]}: that strike depends on the vol. Give --vol or --strike.")
    convention = options.delta_convention or "spot"
    if options.pair and not options.delta_convention:
        convention = QuoteConventions().delta_at(
            CurrencyPair.parse(options.pair), float(conditions.years)
        )
    if options.atm is not None:
        return float(deltas.atm_strike(conditions, options.atm, convention))
    if not conditions.vol * conditions.years:
        raise InputError(
            "--delta: with no vol or no time, a delta has no one strike. Give --strike."
        )
    delta = _number(options, "delta", typed.DELTA) / 100
    if options.kind.lower().endswith("put"):
        delta = -abs(delta)
    elif delta < 0:
        raise InputError(
            "--delta: only a put's delta is negative. Give a positive one, such as 25."
        )
    return float(deltas.strike_from_delta(delta, conditions, convention))


def _premium(
    options: Namespace, option: Option, price: float, spot: float, pair: CurrencyPair | None
) -> dict[str, Any]:
    from fxmm_core.options.pricing import premium, typed
    from fxmm_core.parsing.numbers import parse_money

    quoted = premium.Premium(option, price, spot)
    result: dict[str, Any] = quoted.styles
    if pair:
        result["usual_style"] = premium.usual_style(option, pair)
        if option.kind in VANILLAS:
            result["pips"] = quoted.pips(pair)
    if options.notional is not None:
        if options.notional.strip()[-1:].isalpha():  # such as 10m
            with located("--notional"):
                options.notional = str(parse_money(options.notional, pair.base if pair else None))
        result |= quoted.amounts(_number(options, "notional", typed.NOTIONAL))
    return result


def _text(option: Option, result: dict[str, Any], pair: CurrencyPair | None) -> str:
    base, quote = (pair.base, pair.quote) if pair else ("base", "quote")
    terms = [x for x in ("strike", "barrier", "lower", "upper", "rebate") if getattr(option, x)]
    rows = [(name, f"{getattr(option, name):.7g}", "") for name in terms]
    rows += [("forward", f"{result['forward']:.7g}", ""), ("vol", f"{result['vol']:.6g}", "%")]
    rows += [("price", f"{result['price']:.6g}", quote), ("", "", "")]
    for key in GREEKS:
        value = result[key] if key == "gamma" else in_dealer_units(key, result[key], None)
        rows.append((key.replace("_", " "), f"{round(value, 12) + 0.0:.6g}", _UNITS.get(key, "")))
    units = {
        "quote_per_base": f"{quote} per {base}",
        "pips": f"{quote} pips",
        "quote_percent": f"% of the {quote} notional",
        "base_per_quote": f"{base} per {quote}",
        "base_percent": f"% of the {base} notional",
        "quote_amount": f"{quote} in all",
        "base_amount": f"{base} in all",
    }
    rows.append(("", "", ""))
    for key, unit in units.items():
        if key in result["premium"]:
            figure = format(result["premium"][key], ",.2f" if key.endswith("amount") else ".6g")
            rows.append(("premium", figure, unit))
    lines = (f"{label:<31}{figure:>15}  {unit}".rstrip() for label, figure, unit in rows)
    return "\n".join([f"{pair.name + ' ' if pair else ''}{option.name}", "", *lines])
