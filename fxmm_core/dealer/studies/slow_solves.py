"""Keeps the policies that took seconds to solve, since one study after another asks for them."""

import pickle
import threading

from cachetools import LRUCache, cached

from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.solvers import improve, solving_work
from fxmm_core.support.workers import Progress

_SLOW_WORK = 5e8  # a refined trading day in three currencies or more passes this
_MOST_BYTES = 150_000_000


def is_slow_to_solve(market: Market, method: str) -> bool:
    return method == "refined" and solving_work(market, method) > _SLOW_WORK


def improve_once(riccati: Policy, method: str, progress: Progress) -> Policy:
    """Do as `improve` does, to the policy that `riccati_policy` gave for its market."""
    solver = _kept if is_slow_to_solve(riccati.market, method) else improve
    return solver(riccati, method, progress)


_kept = cached(
    LRUCache(_MOST_BYTES, lambda policy: len(pickle.dumps(policy))),
    key=lambda riccati, method, _: (riccati.market.fingerprint, method),
    lock=threading.Lock(),
)(improve)
