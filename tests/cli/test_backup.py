"""`fxmm backup` and `fxmm restore`."""

import json
import shutil
import sqlite3
import stat
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from fxmm_core.support.errors import InputError
from fxmm_core.support.folder_lock import alone_in, using
from fxmm_core.support.restore import restore
from fxmm_core.training.store import Store, require_usable
from tests.markets import TESTS

FILES = {"lessons/own.toml": b"title = 'Mine'", "anything/later/γ.toml": b"format = 1"}


def add_players(store, count):
    with store.transaction() as database:
        for _ in range(count):
            database.execute("INSERT INTO players (token, name) VALUES (hex(randomblob(16)), '')")


def players(folder):
    with closing(sqlite3.connect(folder / "training.sqlite")) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        return database.execute("SELECT count(*) FROM players").fetchone()[0]


def everything(folder):
    files = (each for each in folder.rglob("*") if each.is_file() and each.name != ".lock")
    return {each.relative_to(folder).as_posix(): each.read_bytes() for each in files}


@pytest.fixture
def saved(tmp_path, run):
    """A backup at 5 players, and the folder as a server that was killed at 508 leaves it."""
    live, folder, file = tmp_path / "live", tmp_path / "data", tmp_path / "backup.zip"
    add_players(store := Store(live), 5)
    for name, content in FILES.items():
        (live / name).parent.mkdir(parents=True)
        (live / name).write_bytes(content)
    with using(live):
        printed = json.loads(run("backup", file, "--data-dir", live, "--json")[1])
    assert printed["files"] == sorted([*FILES, "training.sqlite"])
    add_players(store, 503)
    (live / "lessons/own.toml").write_bytes(b"edited")
    (live / "newer.txt").write_bytes(b"newer")
    shutil.copytree(live, folder)
    store.stop()
    assert (folder / "training.sqlite-wal").stat().st_size > 0
    return file, folder


def test_a_restore_gives_the_backup_and_can_be_undone(saved, run):
    file, folder = saved
    before = everything(folder)
    printed = json.loads(run("restore", file, "--data-dir", folder, "--json")[1])
    assert players(folder) == 5
    assert {name: (folder / name).read_bytes() for name in FILES} == FILES
    assert not (folder / "newer.txt").exists()
    assert everything(Path(printed["replaced"])) == before
    for secret in (file, folder / "training.sqlite"):
        assert stat.S_IMODE(secret.stat().st_mode) == 0o600

    again = json.loads(run("backup", file, "--data-dir", folder, "--json")[1])
    assert again["files"] == printed["files"]  # and not what the restore replaced
    assert "Restore that folder" in run("restore", printed["replaced"], "--data-dir", folder)[1]
    assert (players(folder), (folder / "newer.txt").read_bytes()) == (508, b"newer")
    assert len(list((folder / "before-restore").iterdir())) == 2


def test_the_first_format_restores_into_a_new_folder(tmp_path, run):
    sample = TESTS / "data" / "backup-format-1.zip"
    printed = json.loads(run("restore", sample, "--data-dir", tmp_path / "new", "--json")[1])
    assert (printed["replaced"], players(tmp_path / "new") > 0) == (None, True)
    assert (tmp_path / "new/lessons/own.toml").read_text().count("title") == 1


def rewritten(file, change):
    with zipfile.ZipFile(file) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members["fxmm-backup.json"])
    change(members, manifest)
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in (members | {"fxmm-backup.json": json.dumps(manifest)}).items():
            archive.writestr(name, content)


def patched(place, content):
    def change(members, _):
        old = members["data/training.sqlite"]
        members["data/training.sqlite"] = old[:place] + content + old[place + len(content) :]

    return change


def with_file(name):
    def change(members, manifest):
        members[f"data/{name}"] = b"x"
        manifest["files"].append(name)

    return change


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda _, manifest: manifest.update(format=2), "format 2, and this release reads"),
        (lambda _, manifest: manifest.update(files=[]), "holds no data"),
        (lambda _, manifest: manifest.clear(), "damaged"),
        (lambda members, _: members.pop("data/lessons/own.toml"), "damaged"),
        (patched(60, (2).to_bytes(4)), "database has version 2"),
        (patched(68, b"else"), "not fxmm's"),
        (patched(0, b"nonsense"), "damaged"),
        (patched(8192, b"\xff" * 4096), "damaged"),
        (with_file("../../../outside"), "no data"),
        (with_file(".lock"), "no data"),
    ],
)
def test_a_bad_backup_changes_nothing(saved, run, change, message):
    file, folder = saved
    rewritten(file, change)
    before = everything(folder.parent)
    status, _, errors = run("restore", file, "--data-dir", folder)
    assert (status, message in errors) == (2, True), errors
    assert everything(folder.parent) == before


def test_no_cut_or_changed_byte_restores_other_data(saved, run):
    file, folder = saved
    good = file.read_bytes()
    run("restore", file, "--data-dir", target := folder.with_name("target"))
    expected = everything(target)
    for place in range(0, len(good), 23):
        for bad in (good[:place], good[:place] + bytes([good[place] ^ 0x5A]) + good[place + 1 :]):
            file.write_bytes(bad)
            try:
                restore(str(file), target, require_usable)
            except InputError:
                assert not (target / "before-restore").exists()
            shutil.rmtree(target / "before-restore", ignore_errors=True)
            assert everything(target) == expected


@pytest.mark.parametrize("failing", [2, 8])
def test_a_restore_that_fails_midway_puts_everything_back(saved, run, monkeypatch, failing):
    file, folder = saved
    before, rename, calls = everything(folder), Path.rename, []

    def sometimes(origin, target):
        calls.append(origin)
        if len(calls) == failing:
            raise PermissionError(13, "Permission denied")
        return rename(origin, target)

    monkeypatch.setattr(Path, "rename", sometimes)
    assert "Permission denied" in run("restore", file, "--data-dir", folder)[2]
    assert everything(folder) == before


def test_a_damaged_database_spoils_no_earlier_backup_and_can_be_replaced(saved, run):
    file, folder = saved
    good = file.read_bytes()
    (folder / "training.sqlite-wal").unlink()
    (folder / "training.sqlite").write_bytes(b"nonsense" * 1000)
    assert "is damaged" in run("backup", file, "--data-dir", folder)[2]
    assert file.read_bytes() == good
    assert (run("restore", file, "--data-dir", folder)[0], players(folder)) == (0, 5)


def test_mistakes_are_explained(saved, run):
    file, folder = saved
    (empty := folder.with_name("empty")).mkdir()
    for command, path, data, message in [
        ("backup", folder / "training.sqlite", folder, "inside the data folder"),
        ("backup", file, folder / "absent", "no data folder"),
        ("backup", file, empty, "holds no data"),
        ("backup", empty / "absent/a.zip", folder, "Cannot write"),
        ("restore", empty / "absent.zip", folder, "no backup at"),
        ("restore", folder / "lessons", folder, "no copy of a data folder"),
        ("restore", folder / "training.sqlite", folder, "not a file from fxmm backup"),
        ("restore", file, folder / "newer.txt", "Cannot write in"),
    ]:
        status, _, errors = run(command, path, "--data-dir", data)
        assert (status, message in errors) == (2, True), errors
    with alone_in(folder):
        assert "is being restored" in run("backup", file, "--data-dir", folder)[2]
