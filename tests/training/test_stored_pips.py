import json

from fxmm_core.training.spot.setup import read_setup
from tests.markets import TESTS


def test_a_game_keeps_the_pips_that_it_was_played_in():
    text = (TESTS / "data" / "spot-setup-version-1.json").read_text().replace("EUR", "XAU")
    stored = json.loads(text)["setup"]
    old = read_setup(json.dumps(stored))
    assert old.pips[list(old.market.pairs).index("XAUUSD")] == 1e-4  # gold's pip at first
    pips = [0.01] * len(old.pips)
    assert read_setup(json.dumps(stored | {"pips": pips})).pips.tolist() == pips
