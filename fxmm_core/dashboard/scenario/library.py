"""The library as the pages use it: its list, and saving a link's market."""

from typing import Any

from fxmm_core.dashboard.scenario.clock import TIME
from fxmm_core.dashboard.scenario.link import (
    BASE,
    VERSION,
    Link,
    content_of,
    current_library,
    format_link,
)
from fxmm_core.dashboard.scenario.opening import open_link
from fxmm_core.dashboard.scenario.scenario import PAGE_PREFIX, WHOLE_DAY, read_scenario
from fxmm_core.dashboard.scenario.sliders import HELD
from fxmm_core.dashboard.scenario.view import VIEW_KEYS
from fxmm_core.dealer.market.library.names import checked_name, folded, split_version
from fxmm_core.dealer.market.library.store import SaveResult
from fxmm_core.dealer.market.read import text_to_save
from fxmm_core.support.errors import InputError

# The settings that no market file holds, and that therefore stay in the link.
_OUTSIDE_THE_MARKET = (*VIEW_KEYS, TIME, WHOLE_DAY, "overlay", "overlay_no_cross")


def library_listing(link: Link) -> dict[str, Any]:
    """List each saved market's newest version, and every version of the one that is open."""
    library = current_library()
    try:
        markets, warnings = library.markets()
        name = split_version(link.get(BASE, ""))[0]
        versions = [v.to_dict() for each in markets if each.name == name for v in each.versions()]
        newest = [each.version().to_dict() | {"deleted": each.is_deleted} for each in markets]
    except InputError as error:  # the examples and drafts need no library
        newest, versions, warnings = [], [], [str(error)]
    return {"markets": newest, "versions": versions, "warnings": warnings}


def save_link(link: Link, name: str, note: str, known: dict[str, int]) -> tuple[SaveResult, Link]:
    """Save a link's market with its sliders. Return that, and the short link to the same screen.

    `known` has the newest version of each name when the user was asked for one.
    """
    name, (base_name, base) = checked_name(name), split_version(link.get(BASE, ""))
    is_chosen = "file" not in link and split_version(link.get("market", ""))[1] is not None
    if folded(base_name) != folded(name) or is_chosen:  # an old version was opened on purpose
        base = {folded(each): number for each, number in known.items()}.get(folded(name), 0)
    text = text_to_save(read_scenario(link).market, content_of(link))
    saved = current_library().save(name, text, note, base)
    short = {"v": VERSION, "market": saved.version.name}
    kept = {
        key: value
        for key, value in link.items()
        if key in _OUTSIDE_THE_MARKET or key.startswith((PAGE_PREFIX, f"{HELD.key}."))
    }
    return saved, open_link(format_link(short | kept), short).drawable
