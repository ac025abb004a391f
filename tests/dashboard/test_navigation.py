"""The top bar holds every page once, in its group."""

import dash
import pytest

from fxmm_core.dashboard.app.navigation import navigation
from fxmm_core.dashboard.controls.menu import MENU

pytestmark = pytest.mark.usefixtures("server")  # which registers the pages


def groups_with(*added):
    """The paths under each title."""
    bar = navigation([*dash.page_registry.values(), *added]).children[1]
    return {
        title.children: " ".join(getattr(link, "data-pages") for link in rest).split()
        for title, *rest in (group.children for group in bar.children)
    }


def added_page(name, order):
    return {"name": name, "path": f"/{name}", "supplied_order": order}


def test_the_menu_places_each_of_the_apps_pages_once():
    groups = groups_with()
    assert list(groups) == [group.title for group in MENU]
    shown = [each["path"] for each in dash.page_registry.values() if "in_navigation" not in each]
    assert sorted(path for paths in groups.values() for path in paths) == sorted(shown)


@pytest.mark.parametrize(
    ("order", "title"),
    [(0, "Explore"), (8, "Explore"), (15, "My desk"), (29, "Train"), (35, "Options")],
)
def test_an_added_page_ends_the_group_of_its_tens(order, title):
    assert groups_with(added_page("mine", order))[title][-1] == "/mine"


def test_any_other_added_page_stands_alone():
    orders = {"a": 41, "b": 42, "c": -1, "d": None}
    groups = groups_with(*(added_page(*each) for each in orders.items()))
    assert list(groups)[len(MENU) :] == list(orders)
