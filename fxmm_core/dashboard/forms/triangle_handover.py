"""The link that opens the dealer's dashboard on a triangle's implied vols and correlation."""

from dataclasses import dataclass

from fxmm_core.calibration.implied import ImpliedValues, implied_for, with_currencies
from fxmm_core.dashboard.scenario.link import (
    SOURCE_KEYS,
    Link,
    format_link,
    link_to_edited,
    source_of,
)
from fxmm_core.dashboard.scenario.opening import open_in_app
from fxmm_core.dashboard.scenario.scenario import PAGE_PREFIX, market_without, read_scenario
from fxmm_core.dashboard.scenario.view import VIEW_KEYS, read_view
from fxmm_core.dealer.analysis.curves import pairs_quoted_to
from fxmm_core.options.triangle.market import Triangle
from fxmm_core.support.errors import FxmmError, InputError


@dataclass(frozen=True)
class Handover:
    before: Link  # as the dashboard would open it
    implied: ImpliedValues
    codes: tuple[str, ...]  # the triangle's currencies

    @classmethod
    def of(cls, link: Link, triangle: Triangle, tenor: str, *, add: bool) -> "Handover":
        before = open_in_app(format_link(link)).drawable
        implied = implied_for(market_without(before, ()), triangle, tenor, add=add)
        return cls(before, implied, tuple(triangle.name.split("-")))

    def link(self) -> Link:
        """Return the new link, with the earlier setting pinned unless there is a pin already."""
        before, table = self.before, self.implied.table
        link = before | {k: f"{v:z.10g}" for k, v in zip(table["key"], table["sent"], strict=True)}
        if self.implied.added:
            wider = with_currencies(source_of(before).market, self.implied.added)
            link |= link_to_edited(wider, before)
        unpinned = (*SOURCE_KEYS, *VIEW_KEYS)
        pin = {
            k: v for k, v in before.items() if k not in unpinned and not k.startswith(PAGE_PREFIX)
        }
        link.setdefault("pin", format_link(pin))
        try:
            link = self._facing_the_triangle(link)
            read_scenario(link)
        except FxmmError as error:
            raise InputError(f"The dashboard cannot use these implied values. {error}") from None
        return link

    def _facing_the_triangle(self, link: Link) -> Link:
        """Turn the charts to the triangle's currencies, so that what was sent can be seen."""
        market = source_of(link).market
        held = [code for code in self.codes if code in market.currencies]
        if not held:
            return link
        link = {key: text for key, text in link.items() if key not in ("pairs", "x", "y")}
        link |= dict(zip("xy", held, strict=False))
        if link.get("currency") not in held:
            link["currency"] = held[-1]
        view = read_view(link, market, market)
        quoted = pairs_quoted_to(market, view.tier)
        own = [pair for pair in quoted if {pair[:3], pair[3:]} <= set(self.codes)]
        if own and set(own) != set(view.pairs):
            link["pairs"] = ",".join(own)
        return link
