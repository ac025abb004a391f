"""Opens a link that may be damaged or out of date, leaving out the settings that cannot be used."""

from dataclasses import dataclass

from flask import current_app

from fxmm_core.dashboard.scenario.clock import TO_CLOSE, without_to_close
from fxmm_core.dashboard.scenario.link import (
    SOURCE_KEYS,
    VERSION,
    Link,
    link_to_source,
    parse_link,
    with_version_held,
)
from fxmm_core.dashboard.scenario.problems import SettingError
from fxmm_core.dashboard.scenario.scenario import read_scenario
from fxmm_core.support.errors import FxmmError, shown

START = "FXMM_START"  # in the server's config: the link to use when an address names no market

_MOST_DROPPED = 20
_MOST_NOTICES = 5


@dataclass(frozen=True)
class OpenedLink:
    link: Link  # what the controls show
    drawable: Link  # the same, less any settings that clash with the others
    clashing_key: str | None  # the control to blame for such a clash
    notices: list[str]


def open_in_app(text: str) -> OpenedLink:
    return open_link(text, dict(current_app.config[START]))


def open_link(text: str, start: Link) -> OpenedLink:
    """Open a link, falling back on the link `start` where it has no usable market."""
    try:
        link = parse_link(text)
        if "market" not in link and "file" not in link:
            link = start | link
        link = with_version_held({"v": VERSION, "market": "uploaded.toml"} | link)
        drawable = {key: link[key] for key in SOURCE_KEYS if key in link}
        read_scenario(drawable)
    except FxmmError as error:
        start = _usable(start)
        return OpenedLink(start, start, None, [f"{error} Showing {start['market']} instead."])

    notices: list[str] = []
    clashing_key = None
    if _is_drawable(link, notices):
        drawable = link
    else:
        for family in dict.fromkeys(key.partition(".")[0] for key in link):
            members = [key for key in link if key.partition(".")[0] == family]
            trial = drawable | {key: link[key] for key in members}
            if _is_drawable(trial, notices):
                drawable = trial
            else:
                clashing_key = clashing_key or members[-1]
            link = {key: value for key, value in link.items() if key in trial or key not in members}
    if len(notices) > _MOST_NOTICES:
        notices[_MOST_NOTICES:] = [
            "More settings were left out. Check the controls, or ask for a new link."
        ]
    if TO_CLOSE in link:
        market = read_scenario(drawable).market
        link, drawable = (without_to_close(each, market) for each in (link, drawable))
    return OpenedLink(link, drawable, clashing_key, notices)


def _usable(start: Link) -> Link:
    """Return the server's starting link, unless its saved market is now deleted or spoilt."""
    try:
        read_scenario(held := with_version_held(start))
    except FxmmError:
        return link_to_source("five")
    return held


def _is_drawable(link: Link, notices: list[str]) -> bool:
    """Remove from `link` each setting that is wrong in itself, and say whether the rest agree."""
    while True:
        try:
            read_scenario(link)
        except SettingError as error:
            notices.append(f"Left out {shown(error.key)} from the link. {error}")
            del link[error.key]
            if len(notices) > _MOST_DROPPED:
                for key in [key for key in link if key not in SOURCE_KEYS]:
                    del link[key]
        except FxmmError:
            return False
        else:
            return True
