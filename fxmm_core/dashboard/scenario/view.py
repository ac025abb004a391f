"""What the charts look at: which currency, pairs, tier, size and plane."""

from dataclasses import dataclass

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.dashboard.scenario.link import Link
from fxmm_core.dashboard.scenario.problems import errors_beside
from fxmm_core.dealer.analysis.curves import pairs_quoted_to
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.write import exact_text
from fxmm_core.support.errors import InputError, listed, shown

VIEW_KEYS = ("currency", "pairs", "tier", "size", "x", "y")
_MOST_PAIRS = 10


@dataclass(frozen=True)
class View:
    axis: int  # the currency along the skew and hedge charts
    pairs: tuple[str, ...]
    tier: str
    rung: int
    plane: tuple[int, ...]  # two currencies, or the only one
    note: str  # why the pairs drawn are not the ones chosen

    def as_settings(self, market: Market) -> Link:
        settings = {
            "currency": market.currencies[self.axis],
            "pairs": ",".join(self.pairs),
            "tier": self.tier,
            "size": exact_text(market.sizes[self.rung]),
        }
        return settings | dict(zip("xy", (market.currencies[i] for i in self.plane), strict=False))


def read_view(link: Link, base: Market, market: Market) -> View:
    """Read the view. Names are checked against `base`, since `market` may lack its crosses."""
    with errors_beside("currency"):
        # The paper's Figure 1 looks along GBP, the second currency.
        axis = base.currency_index(link.get("currency", base.currencies[:2][-1]))
    trades_it = market.stream_legs[:, axis] != 0
    usual_tier = market.tiers[market.stream_tier[trades_it].min()]
    with errors_beside("tier"):
        tier = base.tiers[base.tier_index(link.get("tier", usual_tier))]
    with errors_beside("size"):
        rung = _rung(link.get("size"), base)
    with errors_beside("pairs"):
        chosen = [base.pairs[base.pair_index(p)] for p in link.get("pairs", "").split(",") if p]
    notes = []
    if tier not in market.tiers:
        notes.append(f"{tier} trades only crosses, which are off.")
        tier = usual_tier
    quoted = pairs_quoted_to(market, tier)
    pairs = [pair for pair in dict.fromkeys(chosen) if pair in quoted]
    if missing := [pair for pair in chosen if pair not in quoted]:
        notes.append(f"Not quoted to {tier} in this setting: {listed(missing)}.")
    if len(pairs) > _MOST_PAIRS:
        notes.append(f"Showing the first {_MOST_PAIRS} pairs. Untick some to see the others.")
    pairs = pairs[:_MOST_PAIRS] or _default_pairs(market, axis, list(quoted))
    if "pairs" in link and not chosen:
        notes.append(f"No pair is ticked, so these are the usual ones: {listed(pairs)}.")
    return View(axis, tuple(pairs), tier, rung, _plane(link, base), " ".join(notes))


def _rung(text: str | None, market: Market) -> int:
    if text is None:
        return 0
    ladder = market.sizes.tolist()
    if (size := limits.SIZE.parse(text)) not in ladder:
        raise InputError(
            f"{shown(text)} is not on the ladder. Choose from: {listed(map(exact_text, ladder))}."
        )
    return int(ladder.index(size))


def _default_pairs(market: Market, axis: int, quoted: list[str]) -> list[str]:
    """Return the pairs among the currency on the axis, one other currency and the reference."""
    currency = market.currencies[axis]
    corners = {currency, market.reference, *market.currencies[: 2 if axis == 0 else 1]}
    pairs = [CurrencyPair.parse(name) for name in quoted]
    triangle = [pair for pair in pairs if {pair.base, pair.quote} <= corners]
    if not any(currency in pair for pair in triangle):
        triangle += [pair for pair in pairs if currency in pair][:1]
    return [pair.name for pair in triangle] or quoted[:1]


def _plane(link: Link, market: Market) -> tuple[int, ...]:
    chosen: dict[str, int] = {}
    for key in "xy":
        if key in link:
            with errors_beside(key):
                index = market.currency_index(link[key])
                if index in chosen.values():
                    raise InputError("The two axes have the same currency. Choose another.")
                chosen[key] = index
    if len(market.currencies) == 1:
        return (0,)
    spare = (i for i in range(len(market.currencies)) if i not in chosen.values())
    return tuple(chosen[key] if key in chosen else next(spare) for key in "xy")
