"""The simulator, against a plain numba loop with one Euler hedging step a second."""

import math
import subprocess
import sys

import numba
import numpy as np

from benchmarks.timing import PEAK_BYTES, at_most, median_seconds, show
from fxmm_core import load_market, simulate, solve
from fxmm_core.conventions.units import MONEY_PER_BPS_M, SECONDS_PER_DAY, Floats
from fxmm_core.dealer.simulation.dealer import Dealer
from fxmm_core.dealer.simulation.engine.hedging import set_hedge_rates
from fxmm_core.dealer.simulation.engine.quoting import markup
from fxmm_core.dealer.simulation.engine.value import set_gradient
from fxmm_core.dealer.simulation.state import Scratch

_SECONDS = 5e6
_COMMAND = """
import contextlib, io, sys
from fxmm_core.cli import main
with contextlib.redirect_stdout(io.StringIO()):
    assert main(["simulate", "five", "--seconds", sys.argv[1]]) == 0
"""


# Counting references to the dealer's many arrays would slow this eightfold, and flatter the ratio.
@numba.njit(error_model="numpy", _nrt=False)  # type: ignore[call-overload, untyped-decorator]
def _plain_loop(dealer: Dealer, cumulative_rates: Floats, seconds: int, scratch: Scratch) -> float:
    """Return the total fees in bps·M, keeping no ledger, tape or samples."""
    gradient, gain, y, _, rates, _ = scratch
    dt, random = 1 / SECONDS_PER_DAY, np.random
    random.seed(1)
    fees, arrival = 0.0, random.exponential(1 / cumulative_rates[-1])
    for second in range(seconds):
        set_gradient(dealer, y, gradient)
        if set_hedge_rates(dealer, y, gradient, gain, rates, False):
            for venue in range(len(rates)):
                y[dealer.base[venue]] += rates[venue] * dt
                y[dealer.quote[venue]] -= rates[venue] * dt
        while arrival < (second + 1) * dt:
            arrival += random.exponential(1 / cumulative_rates[-1])
            channel = int(np.searchsorted(cumulative_rates, random.random() * cumulative_rates[-1]))
            quoted = markup(dealer, channel, y, 0.0, gain)
            odds_against = math.exp(dealer.alpha[channel] + dealer.beta[channel] * quoted)
            if random.random() * (1 + odds_against) < 1:
                y[dealer.bought[channel]] += dealer.size[channel]
                y[dealer.sold[channel]] -= dealer.size[channel]
                fees += dealer.size[channel] * quoted
    return fees


def _peak_megabytes(seconds: float) -> float:
    command = [sys.executable, "-c", _COMMAND + PEAK_BYTES, str(seconds)]
    return int(subprocess.check_output(command)) / 1e6


def main() -> None:
    policy = solve(load_market("five"))
    dealer, rates = Dealer.following(policy, policy.market), policy.market.intensity.cumsum()

    def plain() -> float:
        fees = _plain_loop(dealer, rates, int(_SECONDS), Scratch.of(dealer))
        return float(fees * MONEY_PER_BPS_M * SECONDS_PER_DAY / _SECONDS)

    def ours() -> float:
        return float(simulate(policy, seconds=_SECONDS).per_day["fees"])

    np.testing.assert_allclose(plain(), ours(), rtol=0.02)
    baseline, taken = median_seconds(plain, ours, rounds=7)
    short, long = _peak_megabytes(1e7), _peak_megabytes(1e8)
    show("plain numba loop, five, 5e6 s", f"{baseline:.2f} s")
    at_most("simulate, five, 5e6 s", taken, 1, "s")
    at_most("simulate ÷ plain loop", taken / baseline, 1.67)
    show("peak memory of fxmm simulate at 1e7 s and 1e8 s", f"{short:.0f}, {long:.0f} MB")
    at_most("1e8 s ÷ 1e7 s; flat, within noise", long / short, 1.05)
