"""How often the review flags a client who is not toxic, and how often it finds one who is."""

from typing import Any

from benchmarks.timing import at_most, show
from devtools.plain_desks import plain_desk
from fxmm_core.review.desk.clients import rank_clients
from fxmm_core.review.desk.markouts import fill_markouts

_DESKS, _TOXIC = 100, 3
_KINDS: dict[str, dict[str, Any]] = {
    "plain": {},
    "wild prices": {"wild": True},
    "and bursts of 8 fills": {"wild": True, "burst": 8},
    "and 600 clients": {"wild": True, "burst": 8, "clients": 600},
    "0.15 bps for all": {"markout": 0.15},
}


def _flagged(seed: int, **kind: Any) -> set[str]:
    records = plain_desk(seed, step=15, **kind)
    clients = rank_clients(records, fill_markouts(records, 60), 60).tables["clients"]
    return set(clients.loc[clients["toxic"], "client"])


def main() -> None:
    toxic = {f"C{n}" for n in range(_TOXIC)}
    for name, kind in _KINDS.items():
        false = sum(bool(_flagged(seed, **kind)) for seed in range(_DESKS))
        found = sum(len(_flagged(seed, toxic=_TOXIC, **kind) & toxic) for seed in range(10))
        at_most(f"{name}: clean desks flagged", false, 5, f"of {_DESKS}")
        show("  toxic clients found", f"{found} of {10 * _TOXIC}")
