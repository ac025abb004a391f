"""Every command, snippet and link in the README, the docs and the example notebook."""

import json
import os
import re
import shlex
import tomllib
from decimal import Decimal
from functools import cache
from itertools import pairwise
from string import Template
from urllib.parse import urlsplit

import nbformat
import pytest
from markdown_it import MarkdownIt

import fxmm_core as fx
from fxmm_core.cli import _parser
from fxmm_core.dealer.solvers.own_desk import desk_policy
from fxmm_core.training.catalogue import read_lesson
from fxmm_core.training.derivatives.debrief import debrief_of
from fxmm_core.training.derivatives.reference import played
from fxmm_core.training.derivatives.tape import DerivativesTape
from tests.markets import TESTS

ROOT = TESTS.parent
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
NOTEBOOK = ROOT / "examples" / "quant.ipynb"
STRATEGY_NOTEBOOK = ROOT / "examples" / "strategy.ipynb"
MARKDOWN = MarkdownIt().enable("table")
NUMBER = re.compile(r"\d(?:[\d,]*\d)?(?:\.\d+)?")


@cache
def tokens(page):
    if page.suffix == ".ipynb":
        cells = nbformat.read(page, 4).cells
        return MARKDOWN.parse("\n\n".join(c.source for c in cells if c.cell_type == "markdown"))
    return MARKDOWN.parse(page.read_text("utf-8"))


def blocks(language):
    """The example pages of architecture.md are left to tests/browser/test_extension.py."""
    return [
        pytest.param(token.content, id=f"{page.name}:{token.map[0] + 1}")
        for page in PAGES
        for token in tokens(page)
        if token.type == "fence" and token.info == language
        if not token.content.startswith("# pages/")
    ]


def scripts():
    """Each block of commands, with the output that the manual shows straight after it."""
    for page in PAGES:
        for token, after in pairwise([*tokens(page), None]):
            if token.type == "fence" and token.info == "sh":
                shown = after.content if after and after.info == "text" else ""
                yield pytest.param(token.content, shown, id=f"{page.name}:{token.map[0] + 1}")


def is_printed(shown, printed):
    """The words are the same up to a final "…", and the numbers but for rounding or 2%."""
    shown, printed = (" ".join(each.split()) for each in (shown, printed))
    words, found = NUMBER.sub("#", shown), NUMBER.sub("#", printed)
    if not (found.startswith(words[:-1].rstrip()) if words.endswith("…") else found == words):
        return False
    for one, other in zip(NUMBER.findall(shown), NUMBER.findall(printed), strict=False):
        one, other = (Decimal(each.replace(",", "")) for each in (one, other))
        _, digits, place = one.normalize().as_tuple()
        if abs(one - other) > max(one / 50, Decimal(10) ** place * (len(digits) > 1)):
            return False
    return True


def test_a_shown_line_must_have_the_printed_words_and_numbers():
    assert is_printed("Risk  60,700 ± 2,400 …", "Risk 60,900 ± 2,500 a day")
    for wrong in ("Risk 63,000 ± 2,400", "Risk 60,700 ± 2,600", "Risk −60,700 ± 2,400"):
        assert not is_printed("Risk 60,700 ± 2,400", wrong)


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """A folder to write in, with the files that the examples read."""
    for name in ("examples", "fxmm_core"):
        (tmp_path / name).symlink_to(ROOT / name)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def check_unrun(words):
    """A line that installs, serves or needs a cluster is checked against what it names."""
    match words:
        case ["fxmm", *arguments]:
            options = _parser().parse_args(arguments)
            fx.load_market(options.market)
        case ["make", target, *settings]:
            assert re.search(rf"^{target}:", (ROOT / "Makefile").read_text(), re.M)
            if target == "run":
                flags = " ".join(each.removeprefix("ARGS=") for each in settings)
                check_unrun(["fxmm", "serve", *flags.split()])
        case ["pip", "install", source, *_]:
            project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
            assert source in [".", *(f".[{extra}]" for extra in project["optional-dependencies"])]
        case ["dask", command, *arguments, "&"]:
            from distributed.cli import dask_scheduler, dask_worker

            program = {"scheduler": dask_scheduler, "worker": dask_worker}[command]
            program.main.make_context(command, arguments)
        case ["jupyter", "lab", path]:
            assert ROOT / path == NOTEBOOK
        case _:
            pytest.fail(f"Teach this test to check: {shlex.join(words)}")


@pytest.mark.slow
@pytest.mark.parametrize(("script", "shown"), list(scripts()))
def test_the_commands_give_their_answers(script, shown, checkout, run):
    variables, printed = {}, []
    for line in script.replace("\\\n", " ").splitlines():
        words = shlex.split(Template(line).substitute(variables), comments=True)
        if len(words) == 1 and "=" in words[0]:
            variables.update([words[0].split("=")])
        elif words[0] != "fxmm" or words[1] == "serve" or "--scheduler" in words:
            check_unrun(words)
        else:
            status, output, errors = run(*words[1:])
            assert status == 0, f"{line}\n{errors}"
            printed += (output + errors).splitlines()
    assert bool(shown) == bool(printed)
    wanted = [line for line in shown.splitlines() if line.strip("… ")]
    missing = [line for line in wanted if not any(is_printed(line, each) for each in printed)]
    assert not missing, "\n".join(printed)


@pytest.mark.slow
@pytest.mark.parametrize("code", blocks("python"))
def test_the_python_gives_the_policy_that_the_command_does(code, checkout, run):
    names = {}
    exec(code, names)
    if "Mine" in names:
        mine = names["report"].table.set_index("policy").loc["Mine"]
        assert mine["objective_difference"] < -mine["objective_difference_margin"] < 0
        return
    fx.save_market(names["thin"], "thin.toml")
    printed = json.loads(run("solve", "thin.toml", "--gamma", 50, "--json")[1])
    assert names["policy"].A.to_numpy().tolist() == printed["A"]
    assert names["thin"].intensity.sum() == pytest.approx(names["market"].intensity.sum() / 2)


@pytest.mark.parametrize("text", blocks("toml"))
def test_the_files_open(text, tmp_path, run):
    (path := tmp_path / "own.toml").write_text(text, "utf-8")
    document = tomllib.loads(text)
    if document.get("desk") == "derivatives":
        assert debrief_of(played(DerivativesTape.drawn(read_lesson(path), 1)))["score"] == 100
    elif "title" in document:
        lesson = read_lesson(path)
        assert (lesson.market.correlation[0, 1], lesson.positions[0]) == (0.3, ("EUR", 20))
        assert lesson.events[0].market.volatility.tolist() == [160, 140]
    elif "rates" in document:
        smile = fx.load_surface(path).at("1M")
        assert 100 * smile.vol(smile.forward) == pytest.approx(9.5, abs=0.05)
    elif "day" in document:  # to add to the market above it
        market = fx.edit_market(fx.load_market("five"), **document)
        assert (market.day.slots, market.events[0].at) == (4, 13.5 * 3600)
    elif list(document) == ["desk"]:  # likewise
        manual = (DOCS / "reference" / "market-file.md").read_text("utf-8")
        path.write_text(manual.split("```toml")[1].split("```")[0] + text, "utf-8")
        assert desk_policy(fx.load_market(path)).desk.band.tolist() == [12, float("inf")]
    else:
        market = fx.load_market(path)
        assert (market.volatility.tolist(), market.correlation[0, 1]) == ([80, 60], 0.3)
        assert fx.solve(market).warnings == ()


@pytest.mark.parametrize("text", blocks("csv"))
def test_the_trades_are_explained(text, checkout):
    (checkout / "trades.csv").write_text(text, "utf-8")
    book = fx.explain_book("trades.csv", "examples/before.toml", "examples/after.toml")
    assert book.trades["notional"].tolist() == [-10e6, 15e6]
    # The forward gains the 90 pips that spot rose by, less a little for rates and discounting.
    assert book.trades["pnl"].iloc[1] == pytest.approx(15e6 * 0.009, rel=0.06)


def test_no_example_escapes_these_tests():
    for page in PAGES:
        for token in tokens(page):
            if token.type == "fence":
                assert token.info in ("sh", "python", "toml", "csv", "nginx", "text", "mermaid"), (
                    page.name
                )
            elif token.type == "code_block":
                assert not re.search(r"^(fxmm|make|import) ", token.content, re.M), page.name


def names_after(path):
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    names = {}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            assert not cell.outputs
            assert set(re.findall(r"\bfx\.(\w+)", cell.source)) <= set(fx.__all__)
            exec(cell.source, names)
    return names


@pytest.mark.slow
def test_the_notebook_of_strategies_challenges_the_model():
    names = names_after(STRATEGY_NOTEBOOK)
    rows = names["report"].table.set_index("policy")
    assert rows["risk"]["Keener"] < rows["risk"]["optimal"]
    unstressed = names["stress"].tables["policies"].iloc[0]
    assert unstressed["objective"] == pytest.approx(rows["objective"]["Band"])


@pytest.mark.slow
def test_the_notebook_gives_the_numbers_of_the_guide_and_the_commands(checkout, run, capsys):
    names = names_after(NOTEBOOK)
    capsys.readouterr()
    assert "is reproduced" in run("rerun", "stress.json")[1]
    gamma = f"{names['limit'].facts['gamma']:g}"
    assert names["limit"].facts["risk"] <= 60_000
    assert f"γ = {gamma} is" in (DOCS / "guides" / "choose-risk-aversion.md").read_text("utf-8")
    assert set(re.findall(r"\?gamma=([\d.]+)", NOTEBOOK.read_text("utf-8"))) == {gamma}
    printed = json.loads(run("simulate", "five", "--days", 10, "--gamma", gamma, "--json")[1])
    assert printed["per_day"]["risk"] == pytest.approx(names["limit"].facts["risk"])


def anchors(page):
    """As GitHub makes them."""
    found = tokens(page)
    titles = [found[i + 1].content for i, token in enumerate(found) if token.type == "heading_open"]
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def links(page):
    """The file and the anchor of each link or image that stays in the repository."""
    for token in tokens(page):
        for child in token.children or ():
            if child.type in ("link_open", "image"):
                link = urlsplit(child.attrGet("href") or child.attrGet("src"))
                if not link.scheme:
                    yield (page.parent / link.path).resolve() if link.path else page, link.fragment


def test_every_link_resolves():
    broken = [
        f"{page.name}: {os.path.relpath(target, page.parent)}#{anchor}"
        for page in [*PAGES, NOTEBOOK, STRATEGY_NOTEBOOK]
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_files_and_functions_that_the_architecture_names_exist():
    text = (DOCS / "architecture.md").read_text("utf-8")
    folders = ("fxmm_core", "pages", "assets", "tests", "benchmarks", "devtools")
    paths = [ROOT / "app.py", *(ROOT / each for each in folders)]
    paths += [path for each in folders for path in (ROOT / each).rglob("*")]

    def named(name):
        return [path for path in paths if path.match(name.rstrip("/"))]

    for name in re.findall(r"`([\w/]+(?:/|\.pyi?|\.mjs))`", text):
        assert named(name), name
    for function, name in re.findall(r"`(?:\w+\.)?(\w+)` in `([\w/]+\.py)`", text):
        assert any(f"def {function}(" in path.read_text("utf-8") for path in named(name)), function


def test_the_manual_lists_every_page_and_shows_every_picture():
    contents = DOCS / "README.md"
    assert set(PAGES[1:]) - {contents} <= {target for target, _ in links(contents)}
    shown = {target for page in PAGES for target, _ in links(page) if target.suffix == ".png"}
    assert shown == set(DOCS.rglob("*.png"))
