"""Synthetic requests and prices with a known profile. pandas, and not fxmm, keeps their clocks."""

import numpy as np
import pandas as pd

import fxmm_core as fx

LONDON = "Europe/London"
_DAY = fx.load_market("eurusd-day").day
FLOW, VOLATILITY = (_DAY.multiples(key, ["default"])[:, 0] for key in ("flow", "volatility"))
FLAT = np.ones(24)
OFFICE = np.array([0] * 7 + [2.4] * 10 + [0] * 7)
SPRING, AUTUMN = "2026-03-16", "2026-10-12"  # two weeks before London's clocks change


def minutes(start, days, step=1):
    return pd.date_range(start, periods=days * 1440 // step, freq=f"{step}min", tz="UTC")


def is_open(times):
    """The FX week runs from Sunday to Friday, at 17:00 in New York."""
    return (
        times.tz_convert("America/New_York").tz_localize(None) + pd.Timedelta("7h")
    ).day_of_week < 5


def requests(profile, a_day, seed=0, start=SPRING, days=28, spells=0.0, all_week=False):
    """Return times in UTC. `spells` is the deviation of the log of busy spells of three hours."""
    random, grid = np.random.default_rng(seed), minutes(start, days, 15)
    rate = profile[grid.tz_convert(LONDON).hour] * a_day / 96 * (is_open(grid) | all_week)
    rate *= random.lognormal(-(spells**2) / 2, spells, len(grid) // 12).repeat(12)
    starts = grid.tz_localize(None).as_unit("us").to_numpy().repeat(random.poisson(rate))
    return np.sort(starts + random.integers(900_000, size=len(starts)).astype("m8[ms]"))


def prices(profile, seed=0, start=SPRING, days=28, step=5, spells=0.0, all_week=False):
    """Return times in UTC and prices that move 50 bps a day, with fat tails."""
    random, grid = np.random.default_rng(seed), minutes(start, days, step)
    grid = grid[is_open(grid) | all_week]
    size = profile[grid.tz_convert(LONDON).hour] * 50e-4 * np.sqrt(step / 1440)
    size *= random.lognormal(-(spells**2), spells, len(grid)).repeat(180 // step)[: len(grid)]
    moves = size * random.standard_t(6, len(grid)) / np.sqrt(1.5)
    ends = (grid + pd.Timedelta(minutes=step)).tz_localize(None).as_unit("us").to_numpy()
    return ends, 1.1 * np.exp(moves.cumsum())


def stamps(times, zone=None):
    """Write times with a Z, or as a zone's clocks show them."""
    utc = pd.DatetimeIndex(times, tz="UTC")
    local = utc.tz_convert(zone or "UTC").tz_localize(None).to_numpy()
    return np.char.add(np.datetime_as_string(local, "ms"), "" if zone else "Z")


def log_file(path, times, zone=None, pair="EURUSD", header="time"):
    random = np.random.default_rng(1)
    markup = random.uniform(0, 1, len(times)).round(3)
    filled = random.random(len(times)) < 1 / (1 + np.exp(4 * markup - 1))
    side = random.choice(["bid", "ask"], len(times))
    rows = {"pair": pair, "side": side, "size": 1, "markup": markup, "filled": filled.astype(int)}
    pd.DataFrame({header: stamps(times, zone), **rows}).to_csv(path, index=False)
    return path


def rate_file(path, times, zone=None, **columns):
    pd.DataFrame({"time": stamps(times, zone), **columns}).round(7).to_csv(path, index=False)
    return path
