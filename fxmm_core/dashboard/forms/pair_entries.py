"""Keeps each entry on the pages of options with the pair that it was typed for.

The controls hold the entries of one pair, which the link names in `lab.fx.of.pair`. When the pair
changes they move to keys such as `lab.fx.of.EURUSD.spot`, and the new pair's come back from theirs.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.tables import Changes, TableFault, TableUploads
from fxmm_core.dashboard.scenario.link import Link
from fxmm_core.dashboard.scenario.scenario import PAGE_PREFIX
from fxmm_core.parsing.sources import DataFile

FX = f"{PAGE_PREFIX}fx."
_OWNER = f"{FX}of.pair"
# Reset drops the keys under `of`, and Undo brings them back. This copy of the owner outlasts it,
# for the entries on the other pages. A link without it is from before the pages shared a market.
_LAST = f"{FX}last"
_KEPT = re.compile(rf"{re.escape(FX)}of\.([A-Z]{{6}})\.(.+)")
# A table's answers, whose keys start with its own, go with it.
_OF_A_PAIR = re.compile(
    rf"{re.escape(FX)}(spot|strike|barrier|lower|upper|rebate|premium|flat_vol|legs|vol\.\w+"
    r"|fwd\.(?:source|deposits|points|(?:base|quote)_(?:rate|days)|(?:on|tn)_points|deal_rate))"
    r"(\.of\..*)?"
)
_OF_THESE_PAGES = re.compile(rf"{re.escape(FX)}((fwd|vol)\..*|\w+)")


def owner_of(link: Link) -> str:
    """Return the pair whose entries the controls hold, or nothing if the link does not say."""
    return link.get(_OWNER) or link.get(_LAST, "")


def entries_for(link: Link, pair: str, staying: Collection[str] = ()) -> Link:
    """Return the link with `pair`'s entries in the controls. The `staying` ones suit any pair."""
    owner, restored, rest = owner_of(link) or pair, {}, {}
    for key, text in link.items():
        if (kept := _KEPT.fullmatch(key)) and kept[1] == pair and _moves(FX + kept[2], staying):
            restored[FX + kept[2]] = text
        elif owner != pair and _moves(key, staying):
            rest[kept_key(owner, key.removeprefix(FX))] = text
        else:
            rest.setdefault(key, text)
    return restored | rest | {_OWNER: pair, _LAST: pair}


def kept_key(pair: str, name: str) -> str:
    return f"{FX}of.{pair}.{name}"


def kept_pairs(link: Link) -> list[str]:
    """Return the pairs whose entries wait in the link."""
    return list(dict.fromkeys(kept[1] for key in link if (kept := _KEPT.fullmatch(key))))


def with_one_market(link: Link, *, for_forwards: bool) -> tuple[Link, list[str]]:
    """Read a link from when Forwards had one market, and the Pricer another at flat rates.

    If it gives both, the page that it opens on keeps its own. Return it with any warning.
    """
    is_earlier = not owner_of(link) and any(map(_OF_THESE_PAGES.fullmatch, link))
    has_flat = any(key.startswith(f"{FX}vol.") for key in link)
    has_curve = any(f"{FX}fwd.{name}" in link for name in ("source", "deposits", "points"))
    has_forwards = any(key.startswith(f"{FX}fwd.") for key in link)
    link = dict(link)
    spots = [link.pop(f"{FX}{page}.spot", "").strip() for page in ("fwd", "vol")]
    own, other = spots if for_forwards else spots[::-1]
    if own or other:
        link[f"{FX}spot"] = own or other
    if not is_earlier:
        return link, []
    if for_forwards and has_forwards:
        link.setdefault(f"{FX}fwd.source", "deposits")
    elif has_flat or not (for_forwards or has_curve):
        link[f"{FX}fwd.source"] = "continuous"
    both = "This link gives Forwards and options a market each. This page's now serves them all."
    return link, [both] if has_flat and (spots[0] or has_curve) else []


def adopt(inputs: Inputs, link: Link) -> None:
    """Read `link` from here on, and have the browser take it."""
    changes: Changes = dict.fromkeys(inputs.link.keys() - link.keys())
    inputs.carried.update(changes | {k: v for k, v in link.items() if inputs.link.get(k) != v})
    inputs.link.clear()
    inputs.link.update(link)


def _moves(key: str, staying: Collection[str]) -> bool:
    return bool((found := _OF_A_PAIR.fullmatch(key)) and found[1] not in staying)


@dataclass(frozen=True, kw_only=True)
class _KeptEntries(TableUploads):
    """The other pairs' entries. As a page's table they edit its link, and Reset drops them."""

    def sources(self, inputs: Inputs) -> Sequence[DataFile]:
        return ()

    def view(self, inputs: Inputs, fault: TableFault | None) -> dict[str, Any] | None:
        return None

    def link_changes(self, inputs: Inputs) -> Changes:
        return dict(inputs.carried)


KEPT_ENTRIES = _KeptEntries(name="fx.of", title="Other pairs", read=lambda *_: ())
