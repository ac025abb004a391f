"""Synthetic desks drawn with NumPy alone, whose clients have known markouts."""

import numpy as np
import pandas as pd

from fxmm_core.calibration.rates.clock import DAY, SECOND
from fxmm_core.conventions.units import BPS
from fxmm_core.review.desk.mids import Mids, MidSeries
from fxmm_core.review.desk.records import DeskRecords, valued

_START = 20_514 * DAY
_TIERS = {"Corporates": 0.9, "Banks": 0.35, "Funds": 0.3}  # with their markups
_VOLATILITY = 60  # bps a day


def plain_desk(
    seed: int,
    *,
    fills: int = 10_000,
    clients: int = 30,
    days: int = 5,
    step: float = 5,
    burst: int = 1,
    wild: bool = False,
    markout: float = 0,
    toxic: int = 0,
) -> DeskRecords:
    """Draw a EURUSD desk, whose clients shrink in size from the first to the last.

    A client deals `burst` times the same way within seconds. `wild` prices have fat tails and
    spells of high volatility, which draw trades. All clients have a markout of `markout` bps,
    except that the first `toxic` have 1 bps.
    """
    random, count = np.random.default_rng(seed), round(days * 86_400 / step)
    moves, activity = random.standard_normal(count), np.ones(count)
    if wild:
        activity = np.exp(0.7 * random.standard_normal(48 * days)).repeat(count // (48 * days))
        moves = random.standard_t(3, count) / 3**0.5 * activity / np.sqrt(np.mean(activity**2))
    moves *= _VOLATILITY * (step / 86_400) ** 0.5
    orders, shares = fills // burst, 1 / np.arange(3, clients + 3)
    client = random.choice(clients, orders, p=shares / shares.sum()).repeat(burst)
    sign = random.choice([-1.0, 1.0], orders).repeat(burst)
    seconds = step * random.choice(count, orders, p=activity / activity.sum()).repeat(burst)
    seconds = seconds + random.uniform(0, 10, len(seconds))
    # An order moves the price once, after its last fill.
    informed = -(sign * np.where(client < toxic, 1.0, markout))[::burst]
    np.add.at(moves, ((seconds[::burst] + 30) // step).astype(int).clip(max=count - 1), informed)
    times = _START + (np.arange(count) * step * SECOND).astype(np.int64)
    mids = Mids("USD", {"EURUSD": MidSeries(times, 1.1 * np.exp(BPS * moves.cumsum()))})
    time, tier = _START + (seconds * SECOND).astype(np.int64), client % len(_TIERS)
    markup = np.array(list(_TIERS.values()))[tier]
    trades = {
        "time": time,
        "pair": pd.Categorical.from_codes(np.zeros(len(time), int), pd.Index(["EURUSD"])),
        "sign": sign,
        "amount": np.round(1e6 * random.lognormal(-0.5, 1, len(time))),
        "price": mids.at("EURUSD", time) * (1 - BPS * sign * markup),
        "is_hedge": False,
        "client": pd.Categorical.from_codes(client, pd.Index([f"C{n}" for n in range(clients)])),
        "tier": pd.Categorical.from_codes(tier, pd.Index(_TIERS)),
    }
    return DeskRecords(valued(pd.DataFrame(trades), mids), mids)
