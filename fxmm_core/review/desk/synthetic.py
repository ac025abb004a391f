"""A synthetic desk: the fills, hedges and mids that a policy leaves behind in a known market."""

from pathlib import Path

import numpy as np
import pandas as pd

from fxmm_core.calibration.rates.clock import DAY, SECOND, Microseconds
from fxmm_core.conventions.units import BPS, SECONDS_PER_DAY, TICK_SECONDS, TICKS_PER_DAY, Floats
from fxmm_core.dealer.market.correlation import symmetric_root
from fxmm_core.dealer.market.market import SIDE_SIGN, Market
from fxmm_core.dealer.market.read import load_market
from fxmm_core.dealer.market.timetable import timetable
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.simulation.state import HEDGE_COLUMNS
from fxmm_core.dealer.solvers.own_desk import desk_policy
from fxmm_core.review.desk.mids import Mids, MidSeries
from fxmm_core.review.desk.records import MILLION, DeskRecords, valued

_FIRST_DAY = np.datetime64("2026-03-02")
_MID_SECONDS = 5
_CLIENTS_PER_TIER, _CLIENTS_PER_GROUP = 8, 2


def sample_market() -> Market:
    return load_market(Path(__file__).with_name("sample.toml"))


def synthetic_desk(
    market: Market | None = None, policy: Policy | None = None, *, seed: int = 1, days: int = 15
) -> DeskRecords:
    """Trade for some weekdays in a market, by default as its desk does, and return the records.

    The market needs a spot against the reference for each currency. A tier with a name such as
    "Funds/toxic" has two clients, who are filed under "Funds" among that tier's own.
    """
    market, random = market or sample_market(), np.random.default_rng(seed)
    requests, steps = _traded(
        Run(policy or desk_policy(market), seed, days * SECONDS_PER_DAY, market)
    )
    mids = _mids(market, requests, days, random)
    fills = requests[requests["markup"].notna()]
    trades = pd.concat([_with_clients(market, fills, random), _hedges(market, steps)])
    first = np.array([mids.value(pair[:3], np.zeros(1, np.int64))[0] for pair in market.pairs])
    trades = valued(
        pd.DataFrame(
            {
                "time": _on_weekdays(trades["time"].to_numpy()),
                "pair": pd.Categorical.from_codes(
                    trades["pair"].to_numpy(), pd.Index(market.pairs)
                ),
                "sign": trades["sign"].to_numpy(),
                "amount": (trades["size"].to_numpy() * MILLION / first[trades["pair"]]).round(),
                "price": 1 - BPS * (trades["sign"] * trades["markup"]).to_numpy(),  # of the mid
                "is_hedge": trades["tier"].isna().to_numpy(),
                "client": pd.Categorical(trades["client"]),
                "tier": pd.Categorical(trades["tier"]),
            }
        ).query("amount > 0"),
        mids,
    )
    return DeskRecords(valued(trades.assign(price=trades["price"] * trades["mid"]), mids), mids)


def as_files(records: DeskRecords) -> dict[str, pd.DataFrame]:
    """Return the tables "fills", "hedges" and "mids", as a desk's systems might export them."""
    trades = records.trades
    blotter = pd.DataFrame(
        {
            "Time (UTC)": trades["time"].to_numpy().view("M8[us]").astype("M8[ms]"),
            "Pair": trades["pair"],
            "Bank Side": np.where(trades["sign"] > 0, "Buy", "Sell"),
            "Base Amount": trades["amount"].astype(np.int64),
            "Rate": _to_eight_digits(trades["price"].to_numpy()),
        }
    )
    clients = blotter.assign(Client=trades["client"], Tier=trades["tier"])
    series = records.mids.series
    times = next(iter(series.values())).times.view("M8[us]").astype("M8[s]")
    mids = {"Time (UTC)": times} | {p: _to_eight_digits(each.prices) for p, each in series.items()}
    hedged = trades["is_hedge"]
    return {"fills": clients[~hedged], "hedges": blotter[hedged], "mids": pd.DataFrame(mids)}


def _traded(run: Run) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Finish a run. Return its requests, with a markup if filled, and its steps of hedging."""
    run.logs_hedges, market = True, run.market
    times, channels, markups, steps = [], [], [], []
    while not run.finished:
        piece = run.step()
        times.append(piece.requests.time)
        channels.append(piece.requests.channel)
        markups.append(piece.journal.dealt)
        steps.append(piece.journal.hedges.copy())
    stream, side, rung = np.unravel_index(np.concatenate(channels), market.intensity.shape)
    requests = {
        "time": np.concatenate(times),
        "stream": stream,
        "pair": market.stream_pair[stream],
        "sign": SIDE_SIGN[side],
        "size": market.sizes[rung],
        "markout": market.markout[stream, rung],
        "markup": np.concatenate(markups),
    }
    return pd.DataFrame(requests), pd.DataFrame(np.vstack(steps), columns=list(HEDGE_COLUMNS))


def _with_clients(market: Market, fills: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Share each tier's fills among clients of uneven size."""
    of_fill = market.stream_tier[fills["stream"]]
    clients, segments = np.empty((2, len(fills)), object)
    named: dict[str, int] = {}
    for n, tier in enumerate(market.tiers):
        segment, _, group = tier.partition("/")
        count, before = _CLIENTS_PER_GROUP if group else _CLIENTS_PER_TIER, named.get(segment, 0)
        names = [f"{segment.removesuffix('s')} {before + k + 1:02}" for k in range(count)]
        weights, own = 1 / np.arange(2, count + 2), of_fill == n
        clients[own] = random.choice(names, own.sum(), p=weights / weights.sum())
        segments[own], named[segment] = segment, before + count
    return fills.assign(client=clients, tier=segments)


def _hedges(market: Market, steps: pd.DataFrame) -> pd.DataFrame:
    """Join each unbroken spell of hedging, up to a tick long, into one trade at its mean cost."""
    steps = steps[steps["amount"] != 0].sort_values(["venue", "time"], kind="stable")
    pair = np.flatnonzero(market.has_venue)[steps["venue"].astype(int)]
    size, sign = steps["amount"].abs(), np.sign(steps["amount"])
    cost = size * (market.psi[pair] + market.eta[pair] * steps["rate"].abs() ** market.phi[pair])
    follows = (steps["time"] - (steps["time"] + steps["seconds"]).shift()).abs() < 1e-6
    follows &= (steps["venue"].diff() == 0) & (steps["amount"] * steps["amount"].shift() > 0)
    spell = (~follows).cumsum()
    into = (steps["time"] - steps["time"].groupby(spell).transform("first")) // TICK_SECONDS
    parts = steps.assign(pair=pair, sign=sign, size=size, cost=cost).groupby([spell, into])
    hedges = parts[["time", "pair", "sign"]].first().join(parts[["size", "cost"]].sum())
    return hedges.assign(time=hedges["time"] + 0.002, markup=-hedges["cost"] / hedges["size"])


def _mids(market: Market, requests: pd.DataFrame, days: int, random: np.random.Generator) -> Mids:
    """Draw prices that follow informed requests. They are recorded while the desk is open."""
    table, per_tick = timetable(market), round(TICK_SECONDS / _MID_SECONDS)
    slot = np.tile(table.slot_by_tick.repeat(per_tick), days)
    moves = random.standard_normal((len(slot), len(market.currencies)))
    for each in np.unique(table.slot_by_tick):
        covariance = table.market_in(each).shock_covariance / (TICKS_PER_DAY * per_tick)
        moves[slot == each] = moves[slot == each] @ symmetric_root(covariance)
    news, lags = np.zeros_like(moves), max(round(market.markout_seconds / _MID_SECONDS), 1)
    foretold = (requests["sign"] * requests["markout"]).to_numpy()[:, None]
    step = (requests["time"] // _MID_SECONDS).to_numpy(int)
    np.add.at(news, step, foretold * market.informed_moves[requests["stream"]])
    for lag in range(1, lags + 1):
        moves[lag:] += news[:-lag] / lags
    moves[0] = 0
    is_open = table.flow[slot].sum(axis=1) > 0
    kept = is_open | np.roll(is_open, round(1800 / _MID_SECONDS))  # for the last fills' markouts
    times = _on_weekdays(_MID_SECONDS * np.flatnonzero(kept).astype(float))
    logs = BPS * (moves.cumsum(axis=0)[kept] - moves.cumsum(axis=0)[kept][0])
    series = {
        pair: MidSeries(times, market.spots[p] * np.exp(logs @ market.legs[p]))
        for p, pair in enumerate(market.pairs)
        if not market.is_cross[p]
    }
    return Mids(market.reference, series)


def _on_weekdays(seconds: Floats) -> Microseconds:
    day, since_midnight = np.divmod(np.floor(seconds * 1000).astype(np.int64) * SECOND // 1000, DAY)
    return np.asarray(np.busday_offset(_FIRST_DAY, day).view(np.int64) * DAY + since_midnight)


def _to_eight_digits(prices: Floats) -> Floats:
    scale = 10 ** (7 - np.floor(np.log10(prices)))
    return np.asarray(np.round(prices * scale) / scale)
