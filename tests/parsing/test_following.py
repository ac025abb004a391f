"""A file that is cut, locked, missing or stale never passes as the present one."""

import gzip
import json
import os

import pytest

from fxmm_core.parsing import following
from fxmm_core.parsing.following import FollowedFile

FIRST = "Currency,Amount\nEUR,25000000\nGBP,-3500000\n"
SECOND = "Currency,Amount\nEUR,31000000\nGBP,-4700000\n"


class Writer:
    """Another system that rewrites a file, on a clock that the test moves."""

    def __init__(self, folder, first=FIRST):
        self.now, self.path = 1.7e9, folder / "book.csv"
        self.file = FollowedFile(str(self.path), 120, lambda: self.now)
        self.first = self.write(first, 3)

    def write(self, content, wait=1.5, dated=0):
        self.path.write_bytes(content if isinstance(content, bytes) else content.encode())
        os.utime(self.path, (self.now + dated,) * 2)
        return self.wait(wait)

    def wait(self, seconds):
        """Return the present text after so long, or None if there is none."""
        for _ in range(3):
            self.file.look()
            self.now += seconds / 3
        self.file.look()
        return None if self.fault else self.file.state().last.version.text

    @property
    def fault(self):
        return self.file.state().fault


def as_json(text):
    rows = (line.split(",") for line in text.splitlines()[1:])
    return json.dumps([{"Currency": code, "Amount": int(amount)} for code, amount in rows]).encode()


@pytest.mark.parametrize(
    "form",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: f"{text}# end".encode(),
        lambda text: gzip.compress(text.encode()),
        as_json,
    ],
    ids=["text", "windows", "end line", "gzip", "json"],
)
def test_a_file_cut_at_any_byte_keeps_the_last_book_as_old(tmp_path, form):
    writer, whole = Writer(tmp_path, form(FIRST)), form(SECOND)
    for length in range(len(whole)):
        text = writer.write(whole[:length], 10)
        assert text is None or "-4700000" in text, length
        assert (
            text or "-3500000" in writer.file.state().last.version.text or length > len(whole) - 4
        )
    assert "-4700000" in writer.write(whole)


@pytest.mark.parametrize("line_break", ["\n", "\r\n"])
def test_a_writer_that_gives_no_final_line_break_is_followed(tmp_path, line_break):
    first, second = (line_break.join(text.split()) for text in (FIRST, SECOND))
    writer = Writer(tmp_path, first)
    assert writer.first.split() == FIRST.split()
    assert writer.write(second, 0.5).split() == SECOND.split()
    assert writer.write(second.replace("-4700000", "-9"), 1.5) is None
    assert writer.wait(1).endswith("GBP,-9")
    assert writer.file.state().last.notes == ()


def test_a_cut_in_a_file_with_no_final_line_break_is_refused(tmp_path):
    writer, whole = Writer(tmp_path, FIRST.strip()), FIRST.replace("25", "31").strip()
    for length in range(len(whole)):
        assert writer.write(whole[:length], 10) is None, length
    assert writer.write(whole) == whole


@pytest.mark.parametrize("row", ["GB", "GBP,", "GBP,-35", 'GBP,A,"3,5', "GBP,A1,-", "GBP,A,3."])
def test_a_first_file_whose_last_row_is_unfinished_is_refused(tmp_path, row):
    writer = Writer(tmp_path, f"Currency,Book,Amount\nEUR,A,25000000\n{row}")
    assert (writer.wait(60), "looks unfinished" in writer.fault) == (None, True)


def test_a_lost_line_break_counts_when_later_writes_confirm_it_and_no_row_is_lost(tmp_path):
    writer = Writer(tmp_path)
    assert [writer.write("Currency,Amount\nEUR,310", 5) for _ in range(4)] == [None] * 4
    assert [writer.write(SECOND.strip(), 5) for _ in range(3)] == [None, None, SECOND.strip()]
    assert "final line break" in writer.file.state().last.notes[0]


def test_a_file_padded_with_zeros_is_not_whole(tmp_path):
    assert Writer(tmp_path, FIRST.encode() + bytes(40)).first is None


def test_a_quick_rewrite_does_not_interrupt_the_book(tmp_path):
    writer = Writer(tmp_path)
    assert writer.write("", 0.2) == writer.write(SECOND, 0.2) == FIRST
    assert writer.wait(0.2) == SECOND


def test_a_lost_row_counts_only_when_later_writes_confirm_it(tmp_path):
    writer, shorter = Writer(tmp_path), "Currency,Amount\nEUR,9000000\n"
    assert writer.write(shorter, 60) is writer.write(shorter) is None
    assert "has lost GBP" in writer.fault
    assert writer.write(shorter) == shorter
    assert "has lost GBP" in writer.file.state().last.notes[0]


def test_a_writer_that_always_stalls_at_one_row_is_not_believed(tmp_path):
    writer = Writer(tmp_path)
    for _ in range(5):
        assert writer.write(SECOND.rpartition("GBP")[0]) is None
        writer.write(SECOND, 0.1)


def test_an_end_line_is_believed_at_once_and_needed_from_then_on(tmp_path):
    writer = Writer(tmp_path)
    assert writer.write("# end\n", 0) == "# end\n"
    assert [writer.write(SECOND, 5) for _ in range(4)] == [None] * 4


def test_a_first_book_waits_for_a_slow_writer_and_not_for_a_frequent_one(tmp_path):
    writer = Writer(tmp_path, "")
    assert [writer.write(text, 1) for text in ("EUR 5m\n", "EUR 5m\nGBP 1m\n")] == [None, None]
    assert [writer.write(f"EUR {m}m\nGBP 1m\n", 1) for m in (6, 7)][-1] == "EUR 7m\nGBP 1m\n"


def test_a_file_goes_stale_until_it_is_written_again(tmp_path):
    writer = Writer(tmp_path)
    assert (writer.wait(110), writer.wait(10)) == (FIRST, None)
    assert (writer.file.state().age, "stale" in writer.fault) == (pytest.approx(123), True)
    assert writer.write(SECOND, dated=-600) is None  # an old file, copied with its date
    assert writer.write(SECOND) == SECOND


def test_a_date_in_the_future_gives_no_age_until_a_write_is_seen(tmp_path):
    writer = Writer(tmp_path, "")
    writer.write(FIRST, dated=3600)
    writer.file = FollowedFile(str(writer.path), 120, lambda: writer.now)
    assert writer.wait(5) is writer.wait(3600) is None
    assert writer.write(FIRST, 3, dated=3600) == FIRST
    assert writer.wait(130) is None


def test_a_missing_or_locked_file_is_old_until_it_is_back(tmp_path, monkeypatch):
    def locked(_):
        raise PermissionError(13, "The process cannot access the file")

    writer = Writer(tmp_path)
    writer.path.unlink()
    assert (writer.wait(2), writer.fault) == (None, "it is missing")
    with monkeypatch.context() as patch:
        patch.setattr(following, "_content", locked)
        assert (writer.write(SECOND), "locked" in writer.fault) == (None, True)
    assert writer.wait(1) == SECOND
