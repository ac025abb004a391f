"""A document's parts, and the HTML file that they make."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import jinja2

from fxmm_core.figures.common.board import BREACHED, Board, Sheet
from fxmm_core.figures.common.chart import Chart

# In pixels, as document.css sets a table on the narrower of A4 and Letter.
_PAGE_WIDTH = 672
_CHARACTER = 5.9
_PADDING = 10
_WRAPS_AT = 18  # characters of a text cell


@dataclass(frozen=True)
class Section:
    """A heading, then paragraphs, a board with a numbered list after its tiles, and small print."""

    title: str
    prose: Sequence[str] = ()
    board: Board = field(default_factory=Board)
    points: Sequence[tuple[str, str]] = ()  # each a headline in bold, and the rest
    notes: Sequence[str] = ()
    listings: Sequence[str] = ()  # each shown as typed
    attachment: tuple[str, str] | None = None  # a label, and a text that is folded and not printed


@dataclass(frozen=True)
class Document:
    """A paper to email or print. All of its text is plain, and none is read as markup.

    The warnings follow the first section. Its charts should be in the light theme.
    """

    title: str
    lead: str
    sections: Sequence[Section]
    subtitle: str = ""
    warnings: Sequence[str] = ()
    footer: Sequence[str] = ()

    def html(self) -> str:
        """Return the whole file, to be written as UTF-8."""
        from fxmm_core.figures.document.svg import chart_svg  # Matplotlib is slow to import

        templates = jinja2.Environment(
            loader=jinja2.PackageLoader(__package__, "."),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        templates.tests["chart"] = lambda content: isinstance(content, Chart)
        return templates.get_template("document.html.jinja").render(
            document=self,
            chart_svg=chart_svg,
            column_groups=column_groups,
            is_narrow=is_narrow,
            alarm=BREACHED,
        )


def column_groups(sheet: Sheet) -> list[list[int]]:
    """Split a sheet's columns into tables that fit the page. Each repeats the first column."""
    widths = _widths(sheet)
    groups = [[0]]
    for column in range(1, len(widths)):
        if len(groups[-1]) > 1 and sum(widths[n] for n in [*groups[-1], column]) > _PAGE_WIDTH:
            groups.append([0])
        groups[-1].append(column)
    return groups


def is_narrow(sheet: Sheet) -> bool:
    """Say whether two such tables fit side by side."""
    return sum(_widths(sheet)) < 0.46 * _PAGE_WIDTH


def _widths(sheet: Sheet) -> list[float]:
    """Estimate each column's least width. Headings and text wrap, and numbers do not."""
    widths = []
    for n, (name, cells) in enumerate(sheet.columns.items()):
        longest = max(map(len, cells), default=0)
        if n < sheet.text_columns:
            longest = min(longest, _WRAPS_AT)
        word = max(map(len, name.split()), default=0)
        widths.append(_PADDING + _CHARACTER * max(longest, min(word, _WRAPS_AT)))
    return widths
