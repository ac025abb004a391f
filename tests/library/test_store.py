"""Saving, versions, deletion, names, edits by hand, and backups."""

import json
import shutil
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fxmm_core as fx
from fxmm_core.dealer.market.library import store
from fxmm_core.dealer.market.library.names import checked_name
from fxmm_core.dealer.market.library.version import checked_note, with_header
from fxmm_core.dealer.market.read import read_bytes
from fxmm_core.support.errors import InputError
from tests.markets import TESTS

EURUSD = read_bytes("eurusd").decode()


def text_at(gamma):
    return EURUSD.replace("risk_aversion = 20", f"risk_aversion = {gamma}")


def gamma_of(reference):
    return fx.load_market(reference).risk_aversion


def test_a_market_is_saved_changed_deleted_and_brought_back(library, run):
    assert run("library", "save", "eurusd", "My desk", "--note", "As\nbundled")[0] == 0
    assert "follows version 1" in run("library", "save", "eurusd", "my DESK", "--gamma", 70)[1]
    assert "unchanged" in run("library", "save", "My desk", "My desk")[1]
    assert (gamma_of("my desk"), gamma_of("My desk@1")) == (70, 20)
    assert run("solve", "My desk", "--json") == run("solve", "eurusd", "--gamma", 70, "--json")
    assert fx.load_market(library.folder / "My desk.toml") == fx.load_market("My desk")
    assert (library.folder / "history/My desk/1.toml").read_text().endswith(EURUSD)

    run("library", "delete", "My desk")
    assert "was deleted" in run("solve", "My desk")[2]
    listed = json.loads(run("library", "list", "--json")[1])
    assert (listed["markets"], listed["deleted"][0]["version"]) == ([], 2)
    assert gamma_of("My desk@2") == 70
    run("library", "restore", "My desk")
    assert gamma_of("My desk") == 70
    run("library", "restore", "My desk@1")
    versions = json.loads(run("library", "history", "My desk", "--json")[1])["versions"]
    assert [each["note"] for each in versions] == [
        "Back to version 1: As bundled",
        "",
        "As bundled",
    ]
    assert gamma_of("My desk") == 20
    assert "Choose from: 3, 2, 1" in run("solve", "My desk@4")[2]


def test_what_a_name_meant_before_the_library_comes_first(library, run, tmp_path):
    Path("desk").write_text(text_at(5))
    assert "has a file called desk" in run("library", "save", "eurusd", "desk")[2]
    (library.folder / "five.toml").write_text(text_at(6))
    assert (gamma_of("desk"), gamma_of("desk@1"), len(fx.load_market("five").pairs)) == (5, 20, 10)
    assert "'five.toml' is left out" in run("library", "list")[2]
    Path("desk").unlink()
    Path("desk").mkdir()
    assert gamma_of("desk") == 20
    for source in (Path("desk"), "./desk", "desk.toml", "../markets/desk", "history/desk/1"):
        with pytest.raises(InputError, match="has: desk"):
            fx.load_market(source)
    assert run("solve", "desk", "--data-dir", tmp_path / "other")[0] == 2
    assert run("solve", "desk")[0] == 0


@pytest.mark.parametrize(
    "name",
    [
        *("", " ", "..", "../x", "a/b", "a\\b", "C:x", ".hidden", "-x", "~", "a.", "a@1", "a\0"),
        *(
            "CON",
            "nul.txt",
            "com¹",
            "Five",
            "ＦＩＶＥ",
            "five.toml",
            "x" * 61,
            "a\u202eb",
            "a\udcff",
        ),
    ],
    ids=ascii,
)
def test_a_name_that_some_disk_or_command_would_misread_is_refused(library, name):
    with pytest.raises(InputError, match="name"):
        library.save(name, EURUSD)
    assert not library.folder.exists()


def test_spellings_that_a_disk_may_confuse_are_one_market(library):
    for gamma, name in enumerate(("Zürich Straße", "zu\u0308rich  STRASSE.toml"), 1):
        library.save(name, text_at(gamma))
    library.save("𠮷" * 60, EURUSD)
    library.save("history", EURUSD)
    assert library.names() == ["history", "Zürich Straße", "𠮷" * 60]
    assert gamma_of("ZÜRICH strasse") == 2


@given(st.text(max_size=40), st.text(max_size=40))
def test_no_accepted_name_is_a_path_and_no_note_changes_the_market(name, note):
    try:
        text = with_header(EURUSD, 1, checked_note(note + "\nhorizon = 1"))
        assert tomllib.loads(text) == tomllib.loads(EURUSD)
        name = checked_name(name)
    except InputError as error:
        assert "name" in str(error) or "note" in str(error)  # noqa: PT017
    else:
        assert (Path(name).name, checked_name(name)) == (name, name)


def test_files_that_are_dropped_in_edited_or_removed_by_hand_lose_nothing(library, run):
    library.folder.mkdir(parents=True)
    file = library.folder / "desk.toml"
    file.write_bytes(("# Note: Mine\n" + text_at(1)).replace("\n", "\r\n").encode())
    assert (gamma_of("desk"), library.get("desk").version().note) == (1, "Mine")
    library.save("desk", text_at(2))
    file.write_text(file.read_text().replace("risk_aversion = 2", "risk_aversion = 3"))
    assert gamma_of("desk") == gamma_of("desk@3") == 3
    assert "edited by hand" in library.save("desk", text_at(4), base=2).warnings[0]
    file.write_text("not a market")
    assert run("solve", "desk")[2].startswith("fxmm: desk: ")
    library.restore("desk@4")
    file.unlink()
    library.restore("desk")
    assert [gamma_of(f"desk@{n}") for n in (1, 2, 3, 4, 6)] == [1, 2, 3, 4, 4]
    by_hand = [each.number for each in library.get("desk").versions() if each.by_hand]
    assert by_hand == [5, 3, 1]


def test_saves_at_once_from_threads_and_a_process_are_all_kept(library):
    script = """if True:
        import sys
        from fxmm_core.dealer.market.library.store import MarketLibrary
        print(flush=True)
        text = sys.stdin.read()
        for n in range(10):
            MarketLibrary().save("DESK", text.replace("= 20", f"= {100 + n}", 1))"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], cwd=TESTS.parent, **pipes) as other:
        other.stdout.readline()
        with ThreadPoolExecutor(8) as threads:
            saves = threads.map(lambda n: library.save("desk", text_at(n), base=0), range(1, 17))
            other.communicate(EURUSD)
            saves = list(saves)
    kept = [gamma_of(each.reference) for each in library.get("desk").versions()]
    assert sorted(kept) == [*range(1, 17), *range(100, 110)]
    assert (gamma_of("desk"), len(library.names())) == (kept[0], 1)
    assert all(bool(each.warnings) == (each.version.number > 1) for each in saves)


@pytest.mark.parametrize(
    ("limit", "value", "name"), [("MARKETS", 1, "b"), ("VERSIONS", 1, "a"), ("BYTES", 900, "b")]
)
def test_a_full_library_refuses_and_drops_nothing(library, monkeypatch, limit, value, name):
    library.save("a", EURUSD)
    monkeypatch.setattr(store, f"MOST_{limit}", min(value, len(EURUSD)))
    with pytest.raises(InputError, match="limit"):
        library.save(name, text_at(3))
    assert (library.names(), gamma_of("a")) == (["a"], 20)


def test_a_backup_holds_every_version_and_deleted_markets(library, run, tmp_path):
    for name, gamma in (("Zürich", 1), ("Zürich", 2), ("gone", 3)):
        library.save(name, text_at(gamma), f"γ {gamma}")
    library.delete("gone")
    before = run("library", "list", "--json"), run("library", "history", "Zürich")
    run("backup", "copy.zip")
    shutil.rmtree(tmp_path / "data")
    assert run("restore", "copy.zip")[0] == 0
    assert (run("library", "list", "--json"), run("library", "history", "Zürich")) == before
    library.restore("gone")
    assert [gamma_of(each) for each in ("Zürich@1", "Zürich", "gone")] == [1, 2, 3]
    assert run("restore", TESTS / "data" / "backup-format-1.zip")[0] == 0
    assert library.save("new", EURUSD).version.number == 1


def test_the_sample_library_opens(library):
    shutil.copytree(TESTS / "data" / "library-format-1", library.folder)
    found = [(each.name, each.newest, each.is_deleted) for each in library.markets()[0]]
    assert found == [("London", 2, False), ("old", 1, True)]
    assert (gamma_of("London@1"), gamma_of("London")) == (20, 50)
    version = library.get("london").version()
    assert (version.note, version.by_hand, version.saved.year) == ("More cautious", False, 2026)
