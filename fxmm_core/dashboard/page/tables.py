"""The tables that a page takes, as uploads or in a box, each with its own answers in the link.

An upload's answers go by a digest of its id, and a pasted text's by a digest of its header. The
browser drops a box's answers when its text is replaced. So an answer never reaches another table.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from fxmm_core.dashboard.jobs.uploads import id_of, own_files
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.previews import Preview, digest, previews_of
from fxmm_core.dashboard.page.table_answers import (
    DECIMAL,
    ReadingOptions,
    TableAnswers,
    without_flags,
)
from fxmm_core.dashboard.scenario.problems import SettingError
from fxmm_core.dashboard.scenario.scenario import PAGE_PREFIX
from fxmm_core.parsing.reading import Reading
from fxmm_core.parsing.sources import Ambiguity, DataFile
from fxmm_core.support.errors import FxmmError

Changes = dict[str, str | None]  # to a link, where None removes a setting


@dataclass(frozen=True, kw_only=True)
class TableInput:
    """A place where a page takes tables. List it in `Page.tables`, and read its `files`."""

    name: str  # the start of its keys in a link
    title: str
    read: Callable[[DataFile, Inputs], Sequence[Reading]]  # gives none for what is not a table
    options: ReadingOptions = field(default_factory=lambda: DECIMAL)

    @property
    def key(self) -> str:
        return PAGE_PREFIX + self.name

    @property
    def reading_key(self) -> str:
        """The key of the place for messages above the table's first rows."""
        return f"{self.key}.reading"

    def files(self, inputs: Inputs) -> tuple[DataFile, ...]:
        """Return the tables, each with its own answers."""
        return tuple(self.answers(each, inputs).applied_to(each) for each in self.sources(inputs))

    def answers(self, file: DataFile, inputs: Inputs) -> TableAnswers:
        return TableAnswers(f"{self.key}.of.{self.tag(file, inputs)}.", inputs.link, self.options)

    def sources(self, inputs: Inputs) -> Sequence[DataFile]:
        raise NotImplementedError

    def tag(self, file: DataFile, inputs: Inputs) -> str:
        raise NotImplementedError

    def previews(self, file: DataFile, inputs: Inputs) -> list[Preview]:
        return previews_of(file, lambda each: self.read(each, inputs), self.name)

    def view(self, inputs: Inputs, fault: "TableFault | None") -> dict[str, Any] | None:
        """Describe for the browser how the tables are read, or return None to show nothing."""
        raise NotImplementedError

    def _view_of(
        self, file: DataFile, inputs: Inputs, fault: "TableFault | None"
    ) -> dict[str, Any]:
        question = fault.question if fault and _is_same(fault.file, file) else None
        return self.answers(file, inputs).controls(question) | {
            "title": self.title,
            "tables": self.previews(file, inputs),
            "isNeeded": fault is not None,
        }


@dataclass(frozen=True, kw_only=True)
class TableBox(TableInput):
    """A box that a table is typed or pasted into. Its `name` is the box's."""

    default: Callable[[Inputs], str] = lambda _: ""
    file_name: str = ""  # for messages that do not appear beside the box
    is_used: Callable[[Inputs], bool] = lambda _: True
    depends_on: Callable[[Inputs], object] = lambda _: None  # what else `read` looks at
    # The page's own controls for options. They take the answers for lines that have no header.
    page_options: Sequence[str] = ()

    def sources(self, inputs: Inputs) -> Sequence[DataFile]:
        return [DataFile.pasted(inputs.text(self.name, self.default(inputs)), self.file_name)]

    def file(self, inputs: Inputs) -> DataFile:
        return self.files(inputs)[0]

    def tag(self, file: DataFile, inputs: Inputs) -> str:
        found = self.previews(DataFile.pasted(file.text or "", file.name), inputs)
        return digest(repr([column["header"] for each in found for column in each["columns"]]))

    def previews(self, file: DataFile, inputs: Inputs) -> list[Preview]:
        key = self.name, self.depends_on(inputs)
        return previews_of(file, lambda each: self.read(each, inputs), key)

    def view(self, inputs: Inputs, fault: "TableFault | None") -> dict[str, Any] | None:
        if not self.is_used(inputs):
            return None
        view = self._view_of(self.file(inputs), inputs, fault)
        return view if view["tables"] or view["answered"] else None


@dataclass(frozen=True, kw_only=True)
class TableUploads(TableInput):
    """A browser's uploads of one kind. Its `name` is the kind.

    A link may also give an option for all files, as in `lab.rates.pair=EURUSD`. It holds for the
    files that it first meets, and is dropped when they change.
    """

    stand_in: DataFile | None = None  # is read while there is no upload
    reads_newest_only: bool = False

    def sources(self, inputs: Inputs) -> Sequence[DataFile]:
        files = own_files(self.name) or ([self.stand_in] if self.stand_in else [])
        return files[-1:] if self.reads_newest_only else files

    def tag(self, file: DataFile, inputs: Inputs) -> str:
        return digest(id_of(file))

    def shared_options(self, inputs: Inputs) -> dict[str, str]:
        is_current = inputs.text(f"{self.name}.for") in ("", self._all_tags(inputs))
        texts = {name: inputs.text(f"{self.name}.{name}").strip() for name in self.options}
        return {name: text for name, text in texts.items() if text and is_current}

    def link_changes(self, inputs: Inputs) -> Changes:
        """Drop what was said of files that have gone, and tie any shared options to those here."""
        own = tuple(self.answers(file, inputs).prefix for file in self.sources(inputs))
        stale = [
            k for k in inputs.link if k.startswith(f"{self.key}.of.") and not k.startswith(own)
        ]
        shared = [
            k for name in ("for", *self.options) if (k := f"{self.key}.{name}") in inputs.link
        ]
        if not self.shared_options(inputs):
            return dict.fromkeys([*stale, *shared])
        is_untied = own_files(self.name) and f"{self.key}.for" not in shared
        return dict.fromkeys(stale) | (
            {f"{self.key}.for": self._all_tags(inputs)} if is_untied else {}
        )

    def view(self, inputs: Inputs, fault: "TableFault | None") -> dict[str, Any] | None:
        if not (files := self.files(inputs)):
            return None
        key, tags, shared = f"{self.key}.shown", self._all_tags(inputs), self.shared_options(inputs)
        values = [f"{tags}.{n}" for n in range(len(files))]
        at = next((n for n, f in enumerate(files) if fault and _is_same(fault.file, f)), -1)
        at = values.index(inputs.link[key]) if inputs.link.get(key) in values else at
        # Among several files, a shared pair is only for those that name none.
        known = {k: text for k, text in shared.items() if k != "pair" or len(files) == 1}
        view = self._view_of(files[at].given(None, **known), inputs, fault)
        view["answered"] += [f"{self.key}.{name}" for name in shared]
        view["shared"] = [f"{self.options[name].label}: {text}" for name, text in shared.items()]
        choices = [(value, file.name) for value, file in zip(values, files, strict=True)]
        return view | {"file": {"key": key, "value": values[at], "choices": choices}}

    def _all_tags(self, inputs: Inputs) -> str:
        return digest(" ".join(map(id_of, self.sources(inputs))))


@dataclass(frozen=True)
class TableFault:
    """The table that a refusal is about, and the question that it asks, if it does."""

    table: TableInput
    file: DataFile
    question: Ambiguity | None


def fault_of(error: FxmmError, tables: Sequence[TableInput], inputs: Inputs) -> TableFault | None:
    key, question = (error.key, error.question) if isinstance(error, SettingError) else ("", error)
    asked = question if isinstance(question, Ambiguity) else None
    is_loose = key in ("", "study")  # it is beside no control yet
    places = [(table, file) for table in tables for file in table.sources(inputs)]
    clues: list[Callable[[TableInput, DataFile], object]] = [
        lambda table, _: table.key == key,
        lambda _, file: asked and asked.file and _is_same(asked.file, file),
        lambda _, file: is_loose and _names(str(error), file, "^"),
        lambda _, file: is_loose and _names(str(error), file, r"(?<![\w.-])"),
        lambda table, _: is_loose and asked and asked.option in table.options,
    ]
    found = (TableFault(*place, asked) for clue in clues for place in places if clue(*place))
    return next(found, None)


def restated(
    error: FxmmError, fault: TableFault | None, tables: Sequence[TableInput], inputs: Inputs
) -> FxmmError:
    """Put a refusal beside its table, in a page's words. A question's answers become buttons."""
    if not fault:
        if isinstance(error, SettingError) and tables:
            return SettingError(error.key, in_page_words(str(error), tables), error.fixes)
        return error
    table, question = fault.table, fault.question
    # A box keeps its messages beside it, unless they ask about the first rows that are shown.
    box = table if isinstance(table, TableBox) else None
    is_by_box = box and not (question and table.previews(fault.file, inputs))
    key = table.key if is_by_box else table.reading_key
    if not question:
        return SettingError(key, without_flags(str(error), table.options))
    answers = table.answers(fault.file, inputs)
    if box and is_by_box and question.option in box.page_options:
        answers = TableAnswers(PAGE_PREFIX, inputs.link, table.options)
    return SettingError(key, *answers.asked(question))


def in_page_words(message: str, tables: Sequence[TableInput]) -> str:
    options = {name: each for table in tables for name, each in table.options.items()}
    return without_flags(message, options) if tables else message


def tables_json(
    tables: Sequence[TableInput], inputs: Inputs, fault: TableFault | None
) -> Mapping[str, Any]:
    """Return how each table is read, and the changes that the browser should make to its link."""
    changes: Changes = {}
    for table in tables:
        changes |= table.link_changes(inputs) if isinstance(table, TableUploads) else {}
    views = {t.key: t.view(inputs, fault if fault and fault.table is t else None) for t in tables}
    return {"readings": views, "linkChanges": changes} if tables else {}


def _names(message: str, file: DataFile, before: str) -> bool:
    return bool(file.name and re.search(rf"{before}{re.escape(file.name)}[:/,']", message, re.I))


def _is_same(one: DataFile, other: DataFile) -> bool:
    return (one.path, one.text) == (other.path, other.text)
