"""Show how the results change with one or two parameters.

It solves and simulates the market at each value. These keys set a value: gamma (risk aversion),
vol.EUR (a volatility), rho.EURGBP (a correlation), markout.T1 (a tier's markout), imbalance
(one-way flow, from -1 to 1), and desk rules such as position_limit. These multiply what the market
has: flow, vol_scale, rho_scale, psi (the spread paid to hedge), eta (the cost of hedging fast) and
impact. The manual lists the rest.

Example: fxmm sweep eurusd --days 8 --vary gamma=5,20,100
"""

from argparse import ArgumentParser, Namespace

from fxmm_core.cli import studies
from fxmm_core.cli.common import market_of
from fxmm_core.support.errors import InputError, located, shown, suggestion


def add_arguments(parser: ArgumentParser) -> None:
    studies.add_study_arguments(parser)
    parser.add_argument(
        "--vary",
        action="append",
        required=True,
        metavar="KEY=VALUES",
        help="a parameter and its values. Give a list, as in gamma=5,20,100, or "
        "from:to:steps, as in rho.EURGBP=0:0.9:7. Repeat it for a second parameter",
    )
    parser.add_argument(
        "--metric",
        default="expected_pnl",
        help="the result to print, such as risk, objective, internalization or hit_ratio "
        "(default: expected_pnl)",
    )


def run(options: Namespace) -> None:
    from fxmm_core.dealer.market.parameters import parameter
    from fxmm_core.dealer.studies.sweep import read_values
    from fxmm_core.figures.studies.metrics import METRICS
    from fxmm_core.figures.studies.sweep import sweep_board

    if (metric := options.metric) not in METRICS:
        raise InputError(f"--metric: there is no {shown(metric)}. {suggestion(metric, METRICS)}")
    market, parameters = market_of(options), {}
    for entry in options.vary:
        key, _, values = entry.rpartition("=") if "=" in entry else (entry, "", "")
        with located(f"--vary {key}"):
            swept = parameter(market, key)
            if swept.key in parameters:
                raise InputError("it is given twice. Choose two different parameters.")
            parameters[swept.key] = read_values(swept.family, values)
    request = studies.request(options, "sweep", market, parameters=parameters)
    studies.run_one(
        options, request, lambda report, style: sweep_board(report, metric, style.theme)
    )
