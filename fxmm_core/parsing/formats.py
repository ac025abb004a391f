"""How a kind of table is declared, and what a header says under that declaration."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, lru_cache
from itertools import combinations
from typing import TYPE_CHECKING, Any, Literal

from fxmm_core.conventions.pairs import CURRENCY_CODES
from fxmm_core.parsing.numbers import SCALES, SYMBOLS, UNITS
from fxmm_core.parsing.words import PARTIES
from fxmm_core.support.ranges import Range

if TYPE_CHECKING:
    from fxmm_core.parsing.reading import Reading
    from fxmm_core.parsing.table import Table


@dataclass(frozen=True)
class Heading:
    """What a header says besides its subject, as in "USD Bid" or "Vol (% p.a.)"."""

    side: str = ""  # bid, ask or mid
    currency: str = ""  # a code, "$", or a pair's "base" or "quote"
    scale: float = 0  # 1e6 for "(M)"
    unit: str = ""  # %, bps or pips
    period: str = ""  # day or year
    party: str = ""  # dealer or client
    remark: str = ""  # words in brackets that are none of the above

    def stated(self) -> dict[str, Any]:
        return {each.name: value for each in fields(self) if (value := getattr(self, each.name))}


def _words(aspect: str, meanings: Mapping[str, object]) -> dict[str, tuple[str, object]]:
    return {word: (aspect, meaning) for word, meaning in meanings.items()}


_QUALIFIERS = {
    **_words(
        "side", dict.fromkeys(["bid", "bids", "geld"], "bid") | {"mid": "mid", "mitte": "mid"}
    ),
    **_words("side", dict.fromkeys(["ask", "asks", "offer", "offers", "brief"], "ask")),
    **_words("currency", {code.lower(): code for code in CURRENCY_CODES} | SYMBOLS),
    "bidask": ("side", ""),  # both sides in one cell
    **_words("currency", {"sofr": "USD", "estr": "EUR", "euribor": "EUR", "sonia": "GBP"}),
    **_words("currency", {"tona": "JPY", "tibor": "JPY", "saron": "CHF", "corra": "CAD"}),
    **_words("currency", dict.fromkeys(["base", "foreign", "ccy1"], "base")),
    **_words("currency", dict.fromkeys(["quote", "term", "terms", "counter", "domestic"], "quote")),
    **_words("currency", dict.fromkeys(["contra", "ccy2"], "quote")),
    **_words("scale", SCALES | {"000": 1e3, "000s": 1e3, "units": 1.0}),
    **_words("unit", UNITS),
    **_words("period", dict.fromkeys(["day", "daily", "perday"], "day")),
    **_words("period", dict.fromkeys(["pa", "year", "annual", "annualised", "annualized"], "year")),
    **_words("party", PARTIES),
}
_FILLERS = {"in", "of", "the", "per", "a", "s", "sqrt"}
_WORD = re.compile(r"us\$|ccy\d|000s|[^\W\d_]+|\d+|[%$€£¥]")
_MOST_WORDS = 8


@dataclass(frozen=True)
class Column:
    """One column of a format.

    `headers` are its usual headers, the likeliest first, with spaces between them. Each is in lower
    case without spaces or marks, and may be a regular expression without groups. `_` stands for a
    header that only qualifies, such as "USD Bid".

    `takes` names the parts of a `Heading` that the reader acts on. A header with any other part
    raises a question. Columns that differ in a part named in `varies_by` are all kept.
    """

    name: str
    headers: str
    kind: Literal["text", "number", "amount", "date", "id"] = "text"
    required: bool = False
    takes: str = ""
    varies_by: str = ""
    keeps_all: bool = False  # whether to keep every column that matches, and not only the best
    # The units that it may be in, with the factor to the first. A header without one has the first.
    units: Mapping[str, float] = field(default_factory=dict, hash=False)
    plausible: Range | None = None  # settles whether 1,250 is over a thousand
    may_be_missing: bool = False  # whether #N/A is a gap, and not an error
    labels_rows: bool = False  # whether a first column with no header is this one
    choices: Sequence[str] = ()  # headers to offer for it, by default its name
    suits: Callable[[str], object] | None = None  # whether a cell could be its, for a question

    @property
    def label(self) -> str:
        return self.name.replace("_", " ")

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        headers = [*self.headers.split(), self.name.replace("_", "").lower()]
        return re.compile("|".join(f"({'' if each == '_' else each})" for each in headers))

    def ignored(self, heading: Heading) -> list[str]:
        """Return the parts of a heading that the reader would not act on."""
        taken = {*self.takes.split(), *self.varies_by.split()}
        taken |= {"unit"} if heading.unit in self.units else set()
        taken |= {"scale"} if self.kind == "amount" else set()
        taken |= {"remark"} if self.kind in ("text", "date", "id") else set()
        return [aspect for aspect in heading.stated() if aspect not in taken]


@dataclass(frozen=True)
class Match:
    column: Column
    heading: Heading
    rank: int  # of the header among the column's usual ones

    @property
    def slot(self) -> tuple[object, ...]:
        """Two columns with the same slot are rivals."""
        return self.column.name, *(getattr(self.heading, k) for k in self.column.varies_by.split())

    @property
    def demerit(self) -> tuple[int, ...]:
        return len(self.column.ignored(self.heading)), self.rank, len(self.heading.stated())


@dataclass(frozen=True, eq=False)
class Format:
    """A kind of table that users bring."""

    name: str  # of what it holds, such as "trades"
    columns: Sequence[Column]
    example: str  # a header to suggest
    is_series: bool = False  # whether it is long, with a time in every row
    most_rows: int = 500_000  # unless it is a series
    has_ids: bool = False  # whether a full row that starts such as #1001 is data, and no comment
    currencies: Sequence[str] = ()  # codes that headers may name, besides the known ones
    # Gives headers to a table that has none. Without it, such a table raises questions.
    untitled: "Callable[[Table], Table] | None" = None
    # Says, by position, what columns are read as whose headers the reader interprets for itself.
    describe: "Callable[[Reading], Mapping[int, str]] | None" = None

    def match(self, header: str) -> Match | None:
        """Return the column that a header names, with what else the header says."""
        return _match(self, header[:120])

    def confirmed(self, header: str, meaning: str) -> Match | None:
        """Return what the user says that a column means, with what its own header still adds."""
        if not (match := self.match(meaning)):
            return None
        own = [_qualifier(self, word) for word in _split(self, header)]
        kept = {k: v for k, v in filter(None, own) if not match.column.ignored(Heading(**{k: v}))}
        return replace(match, heading=Heading(**kept | match.heading.stated()), rank=-1)


@lru_cache(maxsize=20_000)
def _match(form: Format, header: str) -> Match | None:
    matches = (
        (len(match.column.ignored(heading)), dropped, match.rank, n, match)
        for dropped, subject, heading in _readings(form, header)
        for n, column in enumerate(form.columns)
        if (found := column.pattern.fullmatch(subject))
        if (match := Match(column, heading, found.lastindex or 0))
    )
    best = min(matches, key=lambda each: each[:4], default=(None,))[-1]
    subject, *remark = re.split(r"[(\[]", header, maxsplit=1)
    if remark and (not best or best.column.ignored(best.heading)):
        # A date or a text has no unit, so the mm in Expiry (dd/mm/yyyy) is not millions.
        plain = _match(form, subject)
        is_text = plain and plain.column.kind in ("text", "date")
        if plain and is_text and not (plain.column.takes or plain.column.varies_by):
            return replace(plain, heading=replace(plain.heading, remark=remark[0].strip(")]")))
    return best


def _readings(form: Format, header: str) -> Iterator[tuple[int, str, Heading]]:
    """Yield each way of parting a header into a subject and qualifiers, and how many those are."""
    remarks = re.findall(r"[(\[]([^)\]]*)", header)
    unknown = [w for w in _split(form, " ".join(remarks)) if not _is_removable(form, w)]
    words = _split(form, header)
    versions = [(words, "")]
    if unknown:
        versions.append(([word for word in words if word not in unknown], " ".join(unknown)))
    for words, remark in (each for each in versions if 0 < len(each[0]) <= _MOST_WORDS):
        removable = [n for n, word in enumerate(words) if _is_removable(form, word)]
        for count in range(len(removable) + 1):
            for removed in combinations(removable, count):
                said = set(filter(None, (_qualifier(form, words[n]) for n in removed)))
                subject = "".join(word for n, word in enumerate(words) if n not in removed)
                if len(dict(said)) == len(said) and (subject or said):
                    yield count + len(remark), subject, Heading(**dict(said), remark=remark)


def _split(form: Format, header: str) -> list[str]:
    """Split a header into lower-case words, including those run together as in `amountusd`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower().replace("p.a", "pa")
    spaced = re.sub(r"bid ?[-/] ?(ask|offer)", "bidask", spaced)
    return [part for word in _WORD.findall(spaced.replace("δ", "d")) for part in _parts(form, word)]


@lru_cache(maxsize=20_000)
def _parts(form: Format, word: str) -> tuple[str, ...]:
    def is_subject(text: str) -> bool:
        return len(text) > 2 and any(column.pattern.fullmatch(text) for column in form.columns)

    if not is_subject(word) and word not in _QUALIFIERS:
        for at in range(3, len(word)):
            first, second = word[:at], word[at:]
            if (first in _QUALIFIERS and is_subject(second)) or (
                second in _QUALIFIERS and is_subject(first)
            ):
                return first, second
    return (word,)


def _qualifier(form: Format, word: str) -> tuple[str, Any] | None:
    return ("currency", word.upper()) if word.upper() in form.currencies else _QUALIFIERS.get(word)


def _is_removable(form: Format, word: str) -> bool:
    return word in _FILLERS or _qualifier(form, word) is not None
