"""The controls for one of Explain's two markets: its own quotes, or the market on screen."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from dash.development.base_component import Component

from fxmm_core.dashboard.controls import widgets
from fxmm_core.dashboard.controls.fields import area, group, messages, select
from fxmm_core.dashboard.forms.pair_entries import FX, KEPT_ENTRIES
from fxmm_core.dashboard.forms.pair_market import market_on_screen, pairs_on_screen
from fxmm_core.dashboard.forms.volatility import VOL_QUOTES
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.tables import TableBox
from fxmm_core.dashboard.scenario.link import Link, format_link, parse_link
from fxmm_core.dashboard.scenario.scenario import PAGE_PREFIX
from fxmm_core.support.errors import FxmmError, InputError, listed

if TYPE_CHECKING:
    from fxmm_core.options.books.snapshots import MarketSnapshot

COPIES = replace(KEPT_ENTRIES, name="fx.book.copy", title="Copies of the market on screen")
_SOURCES = {
    "quotes": "The quotes below",
    "screen": "The market on screen",
    "copy": "A fixed copy of that",
}
_HINT = (
    "The market on screen is the one that the other pages of options share, with its curves. "
    "A copy is kept until you take a new one."
)
_RETAKE = "Take a new copy"


@dataclass(frozen=True)
class FormReading:
    """A form's market, with the warnings about each pair that it took from the screen."""

    snapshot: "MarketSnapshot"
    warnings: dict[str, list[str]]


def warnings_about(pairs: Collection[str], readings: Sequence[FormReading]) -> list[str]:
    """Return each warning about these pairs once, after the names of the markets that gave it."""
    names: dict[str, list[str]] = {}
    for pair in pairs:
        for reading in readings:
            for text in reading.warnings.get(pair, ()):
                names.setdefault(text, []).append(reading.snapshot.name)
    return [f"{' and '.join(dict.fromkeys(each))}: {text}" for text, each in names.items()]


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
            widgets.button(
                _RETAKE,
                "retake-copy",
                "Use the market on screen as it is now, in place of any earlier copy",
                copy=self._copy_key,
                source=PAGE_PREFIX + self._source,
            ),
            area(self.name, f"The market {self.title.lower()}", self.example, takes_file=True),
            group(f"Vol table {self.title.lower()}", table, is_open=False, hint=hint),
            hint=_HINT,
        )

    def is_example(self, inputs: Inputs) -> bool:
        return self._is_typed(inputs) and inputs.text(self.name).strip() in ("", self.example)

    def prepare(self, inputs: Inputs) -> None:
        """Hide what does not apply."""
        if not self._is_typed(inputs):
            inputs.hide(self.name, self.vols.name)

    def read(self, inputs: Inputs) -> FormReading:
        # This imports SciPy's solvers, which the dashboard's start does not need.
        from fxmm_core.options.books.snapshots import MarketSnapshot

        name, source = f"“{self.title}”", inputs.choice(self._source, _SOURCES, "quotes")
        if source == "quotes":
            typed = inputs.read(self.name, lambda t: MarketSnapshot.parse(name, t), self.example)
            with inputs.errors_beside(self.vols.name):
                if self._has_vols(inputs):
                    typed = typed.with_vols(self.vols.file(inputs))
            return FormReading(typed, {})
        with inputs.errors_beside(self._source):
            copy = parse_link(inputs.link.get(self._copy_key, "")) if source == "copy" else {}
            screen = Inputs(dict(copy or _market_entries(inputs.link)))
            try:
                own = {pair: Inputs(dict(screen.link)) for pair in pairs_on_screen(screen)}
                markets = {pair: market_on_screen(each, pair) for pair, each in own.items()}
            except FxmmError as error:
                raise InputError(
                    f"The market on screen: {error} It is entered on the Pricer."
                ) from None
        # The book repeats a surface's warnings where they bear on a trade.
        repeated = {text for market in markets.values() for text in market.surface.warnings}
        warnings = {pair: [t for t in own[pair].warnings if t not in repeated] for pair in own}
        inputs.warnings.extend(f"{name}: {text}" for text in screen.warnings)
        day, remedy = next(iter(markets.values())).date, "Give {pair} its market on the Pricer."
        if source == "copy":
            if not copy:  # an empty date is today, which a copy must not follow
                inputs.carried[self._copy_key] = format_link(screen.link | {f"{FX}date": str(day)})
            inputs.warnings.append(f"{name} is a fixed copy of {day}, with {listed(markets)}.")
            remedy = (
                f"That copy of {day} lacks {{pair}}. Enter that day's market for every pair on "
                f"the Pricer and press “{_RETAKE}”, or choose “{_SOURCES['quotes']}” and type it."
            )
        return FormReading(MarketSnapshot(name, markets, remedy), warnings)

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
