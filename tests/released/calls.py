"""One call of every command and every public function, whose results are recorded and held.

It uses public names only, so it runs against any release. `python -m tests.released.calls NAME...`
records the named calls again, which is right only for a new call or a corrected result.
"""

import dataclasses
import io
import json
import math
import shlex
import shutil
import sys
from collections.abc import Mapping
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import fxmm_core as fx
from fxmm_core.cli import main

ROOT = Path(__file__).parents[2]
RECORDED = Path(__file__).with_name("outputs.jsonl")
DESK = ROOT / "tests" / "data" / "desk"
_ROWS_KEPT = 8

RATES, LOG, TRADES = "synthetic-rates.csv", "synthetic-requests.csv.gz", "synthetic-trades.csv"
RULES = {"max_skew": 0.4, "min_spread": 0.3, "min_clip": 2, "position_limit": 40}
FLAT = {"spot": 1.1, "years": 0.5, "domestic_rate": 4, "foreign_rate": 2}
_FLAT = "--spot 1.1 --years 0.5 --domestic-rate 4 --foreign-rate 2"
_DATE = "--trade-date 2026-03-02"

COMMANDS = {
    "solve": "solve five --gamma 50",
    "solve exact": "solve eurusd-thin --method exact",
    "solve close": "solve closing.toml --time 16:55",
    "quote": "quote lopsided --inventory EUR=-10 --inventory JPY=25",
    "quote rules": "quote ruled.toml --inventory EUR=39",
    "ticket": "ticket five --position EUR=25m --position GBP=-3.5M --what-if EURUSD bid 100m",
    "ticket close": "ticket closing.toml --time 16:30 --position EUR=12m",
    "simulate": "simulate five --days 3",
    "simulate rules": "simulate ruled.toml --days 2 --seed 3",
    "simulate close": "simulate closing.toml --days 3",
    "simulate exact": "simulate eurusd-thin --method exact --days 20",
    "simulate strategy": "simulate eurusd --days 1 --strategy strategies.py:Band",
    "compare": "compare eurusd --days 8",
    "compare rules": "compare ruled.toml --days 8",
    "frontier": "frontier triangle --days 8 --gammas 10,50 --risk-limit 40k",
    "sweep": "sweep eurusd --days 8 --vary gamma=5:50:2 --vary flow=0.5,1",
    "stress": "stress triangle --days 8",
    "accuracy": "accuracy eurusd",
    "export": "export ruled.toml --no-simple",
    "report": "report eurusd --days 8 --gammas 10,50 --var-limit 80k --date 2026-03-02",
    "rerun": "rerun result-format-1.json",
    "calibrate rates": f"calibrate rates {RATES} --half-life 60 --into five",
    "calibrate flow": f"calibrate flow {LOG} --into five --only",
    "calibrate summary": "calibrate flow --summary 'EURUSD 2500 0.6 35%'",
    "review": "review desk/fills.csv.gz --hedges desk/hedges.csv.gz --mask",
    "replay": f"replay eurusd {RATES} --log {LOG} --split 2026-11-23",
    "dates": "dates EURUSD --trade-date 2007-10-19 --tenor 1M --holiday USD=2007-11-23",
    "forward swap": f"forward EURUSD {_DATE} --spot 1.1 --deposits deposits.csv --swap uneven",
    "forward dealt": f"forward USDJPY {_DATE} --spot 150 --points points.csv --quote-rate 0.7 "
    "--dealt-at 147.5 --sell",
    "forward cross": f"forward EURJPY {_DATE} --legs EURUSD=1.0998/02 USDJPY=149.98/02 "
    "--base-rate 2 --quote-rate 0.7",
    "option": f"option call {_FLAT} --vol 8 --delta 25 --pair EURUSD --notional 1e6",
    "option american": f"option put {_FLAT} --vol 8 --strike 1.12 --american",
    "smile": "smile before.toml --pair USDJPY --expiry 4M --strike 145",
    "price": "price before.toml --pair EURUSD --expiry 6M --leg 'buy 10m call 25d' "
    "--leg 'sell 10m put zero' --leg 'sell 2m put 25d down-in=1.02'",
    "explain": f"explain {TRADES} before.toml after.toml --vanna-volga",
    "triangle": "triangle eur-usd-gbp --paths 16384 --accrual --range EURUSD=1.05,1.15",
}


def attributes(value, names):
    return {name: getattr(value, name) for name in names.split()}


def policy():
    thin = fx.edit_market(fx.load_market("triangle"), flow=0.5, correlations={"EURGBP": 0.3})
    return fx.solve(thin, gamma=50)


def policy_members():
    solved, held = policy(), {"EUR": -10, "GBP": 25}
    return attributes(solved, "A B method details warnings") | {
        "quotes": solved.quotes(held),
        "hedge_rates": solved.hedge_rates(held),
        "region": solved.region("EUR", "GBP"),
    }


def saved_market():
    fx.save_market(fx.edit_market(fx.load_market("lopsided"), phi=0.5, imbalance=0.2), "saved.toml")
    members = "reference currencies pairs tiers sizes risk_aversion horizon assumed"
    return attributes(fx.load_market("saved.toml"), members) | {
        "file": Path("saved.toml").read_text("utf-8")
    }


def calibrated_policy():
    market = fx.apply_calibration(fx.load_market("five"), fx.calibrate_rates(RATES))
    return fx.solve(fx.apply_calibration(market, fx.calibrate_flow(LOG))).A


def curve():
    return fx.forward_curve("EURUSD", "2026-03-02", 1.1, deposits={"3M": ("2.0/2.1", "4.0/4.1")})


def valuation(deal):
    return attributes(deal, "base_value quote_value value base_rate_exposure quote_rate_exposure")


def surface():
    return fx.load_surface("vol-quotes.toml", "GBPUSD")


def triangle_fit():
    return fx.calibrate_triangle(fx.load_triangle("eur-usd-jpy"), paths=16384)


def eurusd():
    return fx.load_market("eurusd")


FUNCTIONS = {
    "Policy": policy_members,
    "save_market": saved_market,
    "simulate": lambda: fx.simulate(policy(), seconds=2e5, market=fx.load_market("triangle")),
    "simulate tables": lambda: (
        fx.simulate(fx.solve(fx.edit_market(eurusd(), phi=0.5)), seconds=1e5).tables
    ),
    "compare": lambda: fx.compare(fx.load_market("eurusd-thin"), seconds=3e6),
    "frontier": lambda: fx.frontier(eurusd(), [5, 100], seconds=7e5),
    "gamma_for_limit": lambda: fx.gamma_for_limit(eurusd(), var=60_000, seconds=7e5),
    "sweep": lambda: fx.sweep(eurusd(), {"impact": [0, 2]}, seconds=7e5),
    "stress": lambda: fx.stress(eurusd(), {"Toxic": {"informed.T1": 0.2}}, seconds=7e5),
    "accuracy": lambda: fx.accuracy(fx.load_market("eurusd-cautious")),
    "ticket": lambda: fx.ticket(policy(), "EUR 25m", spots={"EURUSD": 1.08}),
    "what_if": lambda: fx.what_if(policy(), {"EUR": 5}, pair="EURGBP", side="ask", size=30),
    "skew_table": lambda: fx.skew_table(policy(), {"GBP": 5}, currency="EUR"),
    "calibrate_rates": lambda: fx.calibrate_rates(RATES),
    "calibrate_flow": lambda: fx.calibrate_flow(LOG, sizes=[1, 5, 10]),
    "apply_calibration": calibrated_policy,
    "replay_history": lambda: fx.replay_history(fx.load_market("eurusd-thin"), RATES),
    "review_desk": lambda: fx.review_desk(DESK / "fills.csv.gz").facts["pnl"],
    "trade_dates": lambda: attributes(
        fx.trade_dates("USDMXN", "2026-03-02", "3M"), "spot expiry delivery"
    ),
    "forward_curve": lambda: curve().outright("2M"),
    "fx_swap": lambda: valuation(fx.fx_swap(curve(), "3M", 1e7, uneven=True)),
    "forward_value": lambda: valuation(fx.forward_value(curve(), "2026-05-15", -5e6, 1.09)),
    "cross_rate": lambda: fx.cross_rate("EURUSD 1.0998/02", "USDJPY 149.98/02"),
    "price_option": lambda: fx.price_option(fx.Option("put", 1.1, "down-out", 1.0), vol=8, **FLAT),
    "implied_vol": lambda: fx.implied_vol(fx.Option("call", 1.12), 0.02, **FLAT),
    "strike_from_delta": lambda: fx.strike_from_delta(-25, vol=8, **FLAT),
    "load_surface": lambda: surface().at("2M").vol(np.array([1.2, 1.3, 1.4])),
    "price_trade": lambda: fx.price_trade(surface(), ["buy 5m call 1.32"], "2M"),
    "explain_book": lambda: fx.explain_book(TRADES, "before.toml", "after.toml"),
    "calibrate_triangles": lambda: fx.calibrate_triangles(["eur-usd-mxn"], paths=16384),
    "price_accrual": lambda: fx.price_accrual(triangle_fit(), months=1, fixings=2),
}

NAMES = [*(f"fxmm {name}" for name in COMMANDS), *FUNCTIONS]


@contextmanager
def among_the_inputs():
    """Work in a new folder that holds every file which the calls read."""
    with TemporaryDirectory() as folder, chdir(folder):
        for source in ("examples", "fxmm_core/calibration/samples", "tests/data"):
            shutil.copytree(ROOT / source, folder, dirs_exist_ok=True)
        triangle = fx.load_market("triangle")
        fx.save_market(fx.edit_market(triangle, rules=RULES), "ruled.toml")
        fx.save_market(fx.edit_market(triangle, close=True, imbalance=0.1), "closing.toml")
        yield


def printed(line):
    output, errors = io.StringIO(), io.StringIO()
    with redirect_stdout(output), redirect_stderr(errors):
        status = main(shlex.split(line))
    assert status == 0, errors.getvalue()
    return output.getvalue()


@cache
def result_of(name):
    with among_the_inputs():
        if name in FUNCTIONS:
            return plain(FUNCTIONS[name]())
        return json.loads(printed(COMMANDS[name.removeprefix("fxmm ")] + " --json"))


def plain(value):
    match value:
        case pd.DataFrame() | pd.Series():
            return plain(value.reset_index().to_dict("records"))
        case Mapping():
            return {str(key): plain(each) for key, each in value.items()}
        case list() | tuple():
            return [plain(each) for each in value]
        case np.ndarray() | np.generic():
            return plain(value.tolist())
        case float() if not math.isfinite(value):
            return str(value)
        case None | str() | int() | float():
            return value
    if hasattr(value, "to_dict"):
        return plain(value.to_dict())
    return plain(vars(value)) if dataclasses.is_dataclass(value) else str(value)


def thinned(value):
    """Keep a long list's length and a few evenly spaced rows, so that the record stays small."""
    if isinstance(value, dict):
        return {key: thinned(each) for key, each in value.items() if key != "version"}
    if not isinstance(value, list):
        return float(f"{value:.10g}") if isinstance(value, float) else value
    if len(value) <= _ROWS_KEPT:
        return [thinned(each) for each in value]
    kept = np.linspace(0, len(value) - 1, _ROWS_KEPT).astype(int)
    return {"length": len(value)} | {f"row {row}": thinned(value[row]) for row in kept}


def recorded():
    return dict(json.loads(line) for line in RECORDED.read_text("utf-8").splitlines())


if __name__ == "__main__":
    results = recorded() | {name: thinned(result_of(name)) for name in sys.argv[1:]}
    lines = (json.dumps([name, results[name]], ensure_ascii=False) + "\n" for name in NAMES)
    RECORDED.write_text("".join(lines), "utf-8")
