"""Where each of the app's own pages stands, by what people come to do."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tabs:
    """Pages that answer one question. They share a heading and an entry in the top bar."""

    heading: str
    paths: tuple[str, ...]


@dataclass(frozen=True)
class MenuGroup:
    title: str
    entries: tuple[str | Tabs, ...]  # a text is the path of one page
    tens: int | None = None  # an added page joins the group if these are the tens of its `order`


MENU = (
    MenuGroup("Explore", ("/", "/how-it-works"), tens=0),
    MenuGroup(
        "My desk",
        ("/review", "/editor", Tabs("Measure", ("/flow", "/rates")), "/replay", "/library"),
        tens=1,
    ),
    MenuGroup("Deal", ("/ticket",)),
    MenuGroup(
        "Study",
        (
            "/simulate",
            Tabs("Judge the policy", ("/compare", "/accuracy")),
            Tabs("Choose γ", ("/frontier", "/report")),
            Tabs("What if", ("/stress", "/sweep")),
        ),
    ),
    MenuGroup("Train", ("/training", "/class"), tens=2),
    MenuGroup("Options", ("/pricer", "/volatility", "/forwards", "/explain", "/triangle"), tens=3),
)


def tabs_with(path: str) -> Tabs | None:
    """Return the tabs that a page is one of."""
    entries = (entry for group in MENU for entry in group.entries)
    return next((each for each in entries if isinstance(each, Tabs) and path in each.paths), None)
