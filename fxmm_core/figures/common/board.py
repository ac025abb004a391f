"""A study as it is shown, on a page or in a terminal: tiles, then charts and tables."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from fxmm_core.figures.common.chart import Chart

GAP = "–"
BREACHED = "Breached"  # a page shows such a cell as an alarm
MOST_ROWS = 200  # of a list that grows with a user's file


@dataclass(frozen=True)
class Tile:
    """A headline number, with its unit and a line of detail."""

    label: str
    value: str
    unit: str = ""
    detail: str = ""

    def text(self) -> str:
        text = f"{self.label}: {self.value} {self.unit}".strip()
        return f"{text} ({self.detail})" if self.detail else text


@dataclass(frozen=True)
class Sheet:
    """A table as people read it, a sentence on what it shows, and its exact data on demand."""

    columns: Mapping[str, Sequence[str]]
    caption: str
    table: Callable[[], pd.DataFrame]
    text_columns: int = 1  # how many columns of text come before the numbers
    strong_rows: Sequence[int] = ()
    opens: Sequence[Mapping[str, str]] = ()  # by row, the dashboard settings that it links to
    ticks: Sequence[tuple[str, bool]] = ()  # by row, the key and the state of a box to tick
    sorts: bool = False  # whether a click on a heading sorts, as it does in any long table
    wraps: bool = False  # whether its text is sentences, which run over several lines
    cards: Sequence["Panel"] = ()  # smaller sheets, shown side by side in place of any columns

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*self.columns.values(), strict=True))

    def text(self) -> str:
        if self.cards:
            return "\n" + Board(panels={card.title: card for card in self.cards}).text()
        if self.wraps:
            lines = ("  ".join(filter(None, row)) for row in self.rows)
            return "\n".join(textwrap.fill(line, 100, subsequent_indent="  ") for line in lines)
        widths = [max(map(len, [name, *cells])) for name, cells in self.columns.items()]
        return "\n".join(
            "  ".join(
                cell.ljust(width) if n < self.text_columns else cell.rjust(width)
                for n, (cell, width) in enumerate(zip(row, widths, strict=True))
            ).rstrip()
            for row in ([tuple(self.columns), *self.rows] if self.rows else [])
        )


@dataclass(frozen=True)
class Panel:
    title: str
    content: Chart | Sheet


@dataclass(frozen=True)
class Board:
    """What a page or a command shows of a result. `|` joins two boards."""

    tiles: list[Tile] = field(default_factory=list)
    panels: dict[str, Panel] = field(default_factory=dict)

    def __or__(self, other: "Board") -> "Board":
        return Board(self.tiles + other.tiles, self.panels | other.panels)

    def text(self, width: int = 100) -> str:
        """Return the board for a terminal, where a chart shows only its caption."""
        parts = ["\n".join(tile.text() for tile in self.tiles)]
        for panel in self.panels.values():
            body = panel.content.text() if isinstance(panel.content, Sheet) else ""
            caption = textwrap.fill(panel.content.caption, width)
            lines = [panel.title, "-" * len(panel.title), caption, body]
            parts.append("\n".join(filter(None, lines)))
        return "\n\n".join(filter(None, parts))


def cells(values: pd.Series, form: Callable[[float], str]) -> list[str]:
    """Format a column for a `Sheet`, with a dash for each missing value."""
    return [GAP if value != value else form(value) for value in values.tolist()]
