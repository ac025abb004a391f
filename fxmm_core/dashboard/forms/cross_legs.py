"""The legs of a cross rate, which follow the user's own spots until they are typed."""

from itertools import combinations

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.dashboard.forms.pair_market import call_illustrative, entered_spot, pairs_on_screen
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.options.curves import examples
from fxmm_core.options.curves.two_way import TwoWay, parse_leg

LEG_BOXES = "fx.fwd.leg1", "fx.fwd.leg2"


def default_legs(inputs: Inputs) -> dict[str, str]:
    """Return what each box stands for when it is empty, and name the legs that are illustrative.

    They are the first two entered spots that make a cross, and otherwise the example's pairs.
    """
    pairs = map(CurrencyPair.parse, pairs_on_screen(inputs))
    spots = {pair: spot for pair in pairs if (spot := entered_spot(inputs, pair))}
    empty = [name for name in LEG_BOXES if not inputs.text(name).strip()]
    crossing = [(a, b) for a, b in combinations(spots, 2) if (a.base in b) != (a.quote in b)]
    usual = [parse_leg(leg)[0] for leg in examples.LEGS]
    chosen = crossing[0] if crossing and len(empty) == len(LEG_BOXES) else usual
    legs, invented = {}, []
    for name, pair, example in zip(LEG_BOXES, chosen, examples.LEGS, strict=True):
        own = [_leg(each, spots[each]) for each in (pair, pair.inverse) if each in spots]
        legs[name] = own[0] if own else example
        inputs.hint(name, legs[name])
        if name in empty and not own:
            invented.append(f"{pair.name} leg")
    call_illustrative(inputs, "the cross rate", invented)
    return legs


def _leg(pair: CurrencyPair, spot: TwoWay) -> str:
    sides = dict.fromkeys(str(round(side, 10)) for side in (spot.bid, spot.ask))
    return f"{pair.name} {'/'.join(sides)}"
