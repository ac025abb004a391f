"""What follows a drag: the day's estimate, the badge, and refined overlays."""

import pytest

import fxmm_core as fx
from tests.waiting import polls


def number(text):
    return float(text.replace(",", "").replace("−", "-"))


def test_the_simulation_replaces_the_estimate_within_its_error_and_on_its_axes(ask):
    link = "market=eurusd-thin&gamma=170"
    quick = ask("estimate", link)
    assert (quick["status"], quick["done"]) == ("Quick estimate", False)
    for _ in polls("the heatmap"):
        full = ask("simulation", link)
        assert full["extents"] == quick["extents"]
        if full["done"]:
            break
        assert full["figures"] == quick["figures"]  # and not those of a rougher first slice
    for name, tile in quick["figures"].items():
        jump = number(full["figures"][name]["value"]) - number(tile["value"])
        assert abs(jump) <= number(tile["detail"].removeprefix("estimate, ± "))
    assert ask("estimate", link) == full
    assert ask("estimate", link, frozen={"x": 77})["extents"] == {"x": 77}


def test_the_contours_are_labelled_only_at_rest(ask):
    for frozen in ({}, {"x": 40, "y": 40}):
        traces = ask("estimate", "market=triangle", frozen=frozen)["chart"]["figure"]["data"]
        assert traces[1]["contours"]["showlabels"] == (not frozen)


def test_an_estimate_shows_the_change_from_a_pin(ask):
    risk = ask("estimate", "market=eurusd&gamma=61&pin=gamma%3D19")["figures"]["risk"]
    pinned = ask("estimate", "market=eurusd&gamma=19")["figures"]["risk"]
    change = number(risk["detail"].split(" · ")[1].removesuffix(" vs pinned"))
    assert change == pytest.approx(number(risk["value"]) - number(pinned["value"]), rel=0.05)


def test_a_large_market_waits_for_the_controls_to_rest(ask):
    assert ask("estimate", "market=thirty&gamma=23") == {"status": "Too large to follow a drag"}


def test_the_badge_answers_a_move_at_once_and_starts_no_slow_solve(ask):
    details = fx.solve(fx.load_market("eurusd-thin"), gamma=37, method="refined").details
    text = ask("badge", "market=eurusd-thin&gamma=37", moving=True)["text"]
    lost = number(text.split("about ")[1].split(" USD a day")[0])
    assert lost == pytest.approx(details["objective"] - details["riccati_objective"], rel=0.05)
    assert ask("badge", "market=triangle&method=exact", moving=True) == {"text": "", "done": False}


def test_overlays_too_slow_for_a_drag_are_the_last_refined_ones_faded(ask):
    def overlays(frame):
        traces = frame["charts"]["region"]["figure"]["data"]
        return [(each["x"], each["opacity"]) for each in traces if "opacity" in each]

    link = "market=triangle-thin&method=refined&overlay=0,0.3&overlay_no_cross=on&gamma="
    rested = ask("frame", link + "31")
    dragged = ask("frame", link + "36", frozen=rested["extents"], drawn=link + "31")
    assert (rested["outdatedOverlays"], dragged["outdatedOverlays"]) == (False, True)
    assert len(overlays(rested)) == 5
    for (before, _), (during, opacity) in zip(overlays(rested), overlays(dragged), strict=True):
        assert len(during) > 50  # Riccati's region has a few corners
        assert (max(filter(None, during)), opacity) == pytest.approx(
            (max(filter(None, before)), 0.3), rel=1e-3
        )
    for _ in polls("the overlays"):
        if ask("badge", link + "36", watcher="overlays")["done"]:
            break
    assert not ask("frame", link + "36", frozen=rested["extents"])["outdatedOverlays"]
