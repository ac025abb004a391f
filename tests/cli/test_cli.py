import json
import re
import socket
import subprocess
import sys

import pytest

import fxmm_core as fx
from devtools.server import FXMM
from tests.markets import SAMPLE, expected


def test_solve_and_quote_print_the_expected_json(run):
    want = expected("policy")["triangle"]
    solved = json.loads(run("solve", "triangle", "--json", "--method", "riccati")[1])
    assert solved["currencies"] == want["currencies"]
    assert solved["A"][0] == pytest.approx(want["A"][0], rel=1e-5)
    assert (solved["B"], solved["warnings"]) == ([0, 0], [])
    quoted = json.loads(
        run("quote", "triangle", "--inventory", "eur=-10", "--inventory", "GBP=25", "--json")[1]
    )
    assert quoted["hedge_rates"] == pytest.approx(want["hedge_rates"], rel=1e-5)
    assert quoted["quotes"][0] == pytest.approx(want["quotes"][0], abs=1e-6)
    assert len(quoted["quotes"]) == 30


def test_simulate_prints_what_the_api_returns(run):
    got = json.loads(
        run("simulate", "triangle", "--seconds", "1e5", "--seed", 7, "--gamma", 50, "--json")[1]
    )
    policy = fx.solve(fx.load_market("triangle"), gamma=50)
    assert got == fx.simulate(policy, seconds=1e5, seed=7).to_dict()
    assert set(got["per_day"]) >= set(expected("simulation")["five"]["per_day"])


@pytest.mark.parametrize(
    ("command", "shows"),
    [
        ("solve", "bps per M"),
        ("quote", "1.2499"),
        pytest.param("simulate", "Expected P&L", marks=pytest.mark.slow),
    ],
)
def test_tables_and_json_have_no_nan(run, command, shows):
    status, table, _ = run(command, SAMPLE)
    assert status == 0
    assert shows in table
    assert not re.search(r"\bnan\b", table + run(command, SAMPLE, "--json")[1], re.IGNORECASE)


def test_warnings_go_to_standard_error_and_into_the_json(run):
    status, out, err = run("solve", "five", "--gamma", 1, "--json")
    (warning,) = json.loads(out)["warnings"]
    assert status == 0
    assert warning in err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve fiev", "or a bundled name: eurusd"),
        ("solve .", "Cannot read the market"),
        ("solve five --gamma 0", "--gamma: 0 is out of range"),
        ("solve five --gamma nan", "not a number"),
        ("solve five --gamma 1,5", "write 1000 or 1.5"),
        ("quote five --inventory EUR", "Write each as --inventory EUR=-10"),
        ("quote five --inventory EUR=ten", "--inventory: EUR: 'ten' is not a number"),
        ("quote five --inventory NOK=1", "Choose from: EUR, GBP, CHF, JPY"),
        ("quote five --inventory EUR=1 --inventory eur=2", "given twice"),
        ("simulate five --seconds inf", "out of range"),
        ("frontier five --gammas 5,x", "--gammas: 'x' is not a number"),
        ("frontier five --gammas 1,000", "a comma inside a number"),
        ("frontier five --risk-limit=-80k", "--risk-limit: -80000 is out of range"),
        ("frontier five --days 1e5", "limit of work"),
        ("compare five --save no/such/folder.json", "a folder that exists"),
        ("sweep five --vary gamma=1:2", "from:to:steps"),
        ("sweep five --vary rho.EURAUD", "no currency 'AUD'"),
        ("sweep five --vary gamma --metric pnl", "--metric"),
        ("stress five --shock flow", "is not a change"),
        ("ticket five --position EUR=25", "--bare millions (25,000,000) or"),
        ("ticket five --position JPY=2bn", "or --amounts-in reference"),
        ("ticket five --positions nothing.csv", "nothing.csv: It cannot be opened"),
        ("ticket five --spot JPYUSD=0.007", "This market quotes USDJPY"),
        ("ticket five --what-if EURUSD buy 100m", "Say bid if you buy EUR"),
        ("rerun pyproject.toml", "not a result that fxmm saved"),
        ("serve --port 70000", "not a port"),
        ("serve nothing.toml", "Cannot read the market"),
    ],
)
def test_bad_input_exits_with_2_and_a_message(run, words, message):
    status, out, err = run(*words.split())
    assert (status, out) == (2, "")
    assert message in err


def test_a_port_in_use_is_explained(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, err = run("--port", taken.getsockname()[1])
    assert status == 2
    assert "Choose another --port" in err


@pytest.mark.slow
def test_help_imports_nothing_heavy():
    python, *module = FXMM
    done = subprocess.run(
        [python, "-X", "importtime", *module, "--help"], capture_output=True, text=True
    )
    assert "simulate" in done.stdout
    assert not re.search(r"\| +(dash|numba|pandas)$", done.stderr, re.MULTILINE)


@pytest.mark.slow
def test_solving_and_quoting_import_neither_dash_nor_numba():
    code = (
        "import sys; from fxmm_core.cli import main;"
        "main(['quote', 'five']); main(['solve', 'five']);"
        "assert main(['ticket', 'five', '--position', 'EUR=25m']) == 0;"
        "sys.exit(bool({'dash', 'numba'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


def test_the_public_api_is_what_was_released():
    released = "FxmmError InputError Market Policy SimulationResult SolverError"
    released += " edit_market load_market simulate solve"
    released += (
        " Report accuracy compare frontier gamma_for_limit skew_table stress sweep ticket what_if"
    )
    released += " Calibration apply_calibration calibrate_flow calibrate_rates replay_history"
    released += " save_market Option price_option implied_vol strike_from_delta load_surface"
    released += " price_trade trade_dates forward_curve fx_swap forward_value cross_rate"
    released += " explain_book load_triangle calibrate_triangle calibrate_triangles price_accrual"
    released += " review_desk Strategy Request"
    assert sorted(getattr(fx, name).__name__ for name in fx.__all__) == sorted(released.split())
