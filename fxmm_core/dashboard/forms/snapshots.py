"""The controls for one of Explain's two markets: its own quotes, or the market on screen."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from dash.development.base_component import Component

from fxmm_core.dashboard.controls.fields import area, group, messages, select
from fxmm_core.dashboard.forms.pair_entries import FX, KEPT_ENTRIES
from fxmm_core.dashboard.forms.pair_market import market_on_screen, pairs_on_screen
from fxmm_core.dashboard.forms.volatility import VOL_QUOTES
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.tables import TableBox
from fxmm_core.dashboard.scenario.link import Link, format_link, parse_link
from fxmm_core.dashboard.scenario.scenario import PAGE_PREFIX
from fxmm_core.support.errors import FxmmError, InputError

if TYPE_CHECKING:
    from fxmm_core.options.books.snapshots import MarketSnapshot

COPIES = replace(KEPT_ENTRIES, name="fx.book.copy", title="Copies of the market on screen")
_SOURCES = {
    "quotes": "The quotes below",
    "screen": "The market on screen",
    "copy": "A fixed copy of that",
}
_HINT = (
    "The market on screen is that of Forwards, Volatility and the Pricer, with its curves. "
    "A copy stays as that market was when you chose it."
)


@dataclass(frozen=True)
class SnapshotForm:
    title: str
    example: str

    @property
    def name(self) -> str:
        return f"fx.book.{self.title.lower()}"

    @cached_property
    def vols(self) -> TableBox:
        return replace(
            VOL_QUOTES,
            name=f"{self.name}_vols",
            title=f"Vols {self.title.lower()}",
            default=lambda _: "",
            is_used=lambda inputs: self._is_typed(inputs) and self._has_vols(inputs),
        )

    def controls(self) -> Component:
        table = area(self.vols.name, self.vols.title, takes_file=True)
        hint = "As on Volatility. It replaces the vols above, for each pair that it names."
        return group(
            self.title,
            select(self._source, "From", _SOURCES),
            messages(self._source),
            area(self.name, f"The market {self.title.lower()}", self.example, takes_file=True),
            group(f"Vol table {self.title.lower()}", table, is_open=False, hint=hint),
            hint=_HINT,
        )

    def is_example(self, inputs: Inputs) -> bool:
        return self._is_typed(inputs) and inputs.text(self.name).strip() in ("", self.example)

    def prepare(self, inputs: Inputs) -> None:
        """Hide what does not apply, and drop a copy that is no longer wanted."""
        if not self._is_typed(inputs):
            inputs.hide(self.name, self.vols.name)
        if self._copy_key in inputs.link and inputs.text(self._source) != "copy":
            inputs.carried[self._copy_key] = None

    def read(self, inputs: Inputs) -> "MarketSnapshot":
        # This imports SciPy's solvers, which the dashboard's start does not need.
        from fxmm_core.options.books.snapshots import MarketSnapshot

        name, source = f"“{self.title}”", inputs.choice(self._source, _SOURCES, "quotes")
        if source == "quotes":
            typed = inputs.read(self.name, lambda t: MarketSnapshot.parse(name, t), self.example)
            with inputs.errors_beside(self.vols.name):
                return typed.with_vols(self.vols.file(inputs)) if self._has_vols(inputs) else typed
        with inputs.errors_beside(self._source):
            copy = parse_link(inputs.link.get(self._copy_key, "")) if source == "copy" else {}
            screen = Inputs(dict(copy or _market_entries(inputs.link)))
            try:
                markets = {pair: market_on_screen(screen, pair) for pair in pairs_on_screen(screen)}
            except FxmmError as error:
                raise InputError(
                    f"The market on screen: {error} It is entered on the Pricer."
                ) from None
        # The book repeats a surface's warnings where they bear on a trade.
        repeated = {text for market in markets.values() for text in market.surface.warnings}
        inputs.warnings.extend(f"{name}: {t}" for t in screen.warnings if t not in repeated)
        if source == "copy" and not copy:  # an empty date is today, which a copy must not follow
            dated = screen.link | {f"{FX}date": str(next(iter(markets.values())).date)}
            inputs.carried[self._copy_key] = format_link(dated)
        return MarketSnapshot(name, markets, "Give {pair} its market on the Pricer.")

    @property
    def _source(self) -> str:
        return f"{self.name}_from"

    @property
    def _copy_key(self) -> str:
        return f"{PAGE_PREFIX}{COPIES.name}.{self.title.lower()}"

    def _is_typed(self, inputs: Inputs) -> bool:
        return inputs.text(self._source) in ("", "quotes")

    def _has_vols(self, inputs: Inputs) -> bool:
        return bool(inputs.text(self.vols.name).strip())


def _market_entries(link: Link) -> Link:
    return {k: text for k, text in link.items() if k.startswith(FX) and ".book." not in k}
