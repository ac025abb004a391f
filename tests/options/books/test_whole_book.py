"""The whole book in one currency, the questions about its markets, and where those come from."""

import json
from urllib.parse import urlencode

import pytest

import fxmm_core as fx
from tests.options.books.test_explain_book import AFTER, BEFORE, HEADER, HELD, NEW, TRADES

FORWARD = "F,EURUSD,forward,buy,10m,1.12,2026-11-16,2026-02-02,"
CROSS = "X,AUDNZD,forward,buy,10m,1.08,2026-06-15,2026-02-02,"
VOLS = "Tenor ATM RR25 BF25\n1M 7.9 -0.3 0.17\n1Y 8.2 -0.7 0.29"
POINTS = "1M 15/16\n6M 120/122\n1Y 190/194"


@pytest.fixture
def write(tmp_path):
    def call(name, *lines):
        (path := tmp_path / name).write_text("\n".join(lines), "utf-8")
        return path

    return call


def test_the_total_is_every_pair_at_the_closing_spots(run):
    found = fx.explain_book(TRADES, BEFORE, AFTER)
    dollars = found.pairs["EURUSD"]["pnl"] + found.pairs["USDJPY"]["pnl"] / 148.8
    assert (found.total["currency"], found.total["pnl"]) == ("USD", pytest.approx(dollars))
    assert sum(found.total["explain"].values()) == pytest.approx(dollars)
    assert repr(found).startswith(f"Book P&L: {dollars:+,.0f} USD")
    total = json.loads(run("explain", TRADES, BEFORE, AFTER, "--reference", "eur", "--json")[1])
    assert total["total"]["pnl"] == pytest.approx(dollars / 1.109)
    assert total["total"]["by_pair"]["USDJPY"]["spots"] == {"USDJPY": 148.8, "EURUSD": 1.109}
    text = run("explain", TRADES, BEFORE, AFTER)[1].replace("−", "-")
    assert text.startswith(f"Book P&L: {dollars:+,.0f} USD")
    assert "USDJPY 148.80" in text


def test_a_pair_that_no_spot_links_is_said(write, run):
    def market(source, spot, more=""):
        text = source.read_text().replace("JPY=0.5", "JPY=0.5, AUD=4, NZD=3")
        return write(source.name, text, f"[pairs.AUDNZD]\nspot = {spot}", more)

    files = write("t.csv", HEADER, HELD, CROSS), market(BEFORE, 1.08), market(AFTER, 1.09)
    found = fx.explain_book(*files)
    assert (found.total["pnl"], found.total["unconverted"]) == (None, ["AUDNZD"])
    assert found.total["converted_pnl"] == found.pairs["EURUSD"]["pnl"]
    assert found.warnings[0].startswith("AUDNZD is not in the book's total")
    text = run("explain", *files)[1]
    assert (text.startswith("Book P&L without AUDNZD"), "No spot links it" in text) == (True, True)
    assert fx.explain_book(*files, pair="AUDNZD").total["currency"] == "NZD"
    with pytest.raises(fx.InputError, match="links the book to CHF"):
        fx.explain_book(*files, reference="CHF")
    linked = fx.explain_book(*files[:2], market(AFTER, 1.09, "[pairs.AUDUSD]\nspot = 0.66"))
    assert linked.total["by_pair"]["AUDNZD"]["rate"] == pytest.approx(0.66 / 1.09)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("3.95", "0.0395", "Is the USD rate right? It is 4% in"),
        ("3.95", "39.5", "Is the USD rate right?"),
        ("2.02", "-2.02", "Is the EUR rate right?"),
        ("JPY=0.5", "JPY=0.005", "Is the JPY rate right?"),
        ("148.80", "184.80", "Is the USDJPY spot right?"),
        ("1.1090", "0.9017", "upside down"),
        ("atm=10.2, rr25=-1.3, bf25=0.2", "atm=0.102", "Is the USDJPY 1M ATM right?"),
        ("rr25=-1.3", "rr25=-0.013", "Is the USDJPY 1M RR25 right?"),
        ("rr25=-1.3", "rr25=1.3", "the call's vol less the put's"),
    ],
)
def test_a_likely_slip_is_questioned_first(write, old, new, words):
    after = write("after.toml", AFTER.read_text().replace(old, new))
    assert words in fx.explain_book(TRADES, BEFORE, after).warnings[0]


def test_a_vol_that_fits_no_smile_is_questioned_in_the_error(write):
    after = write("after.toml", AFTER.read_text().replace("atm=8.2", "atm=0.082"))
    with pytest.raises(fx.InputError, match=r"^Is the EURUSD 1Y ATM right\? It is 7.9% in"):
        fx.explain_book(TRADES, BEFORE, after)


def test_a_spot_in_other_units_is_blamed_and_not_the_strikes(write):
    before = write("1.toml", BEFORE.read_text().replace("150.00", "15000"))
    after = write("2.toml", AFTER.read_text().replace("148.80", "14880"))
    with pytest.raises(fx.InputError, match=r"2.toml: the USDJPY spot, 14880, .* is 150 in the"):
        fx.explain_book(TRADES, BEFORE, after, skip_bad_rows=True)
    with pytest.raises(fx.InputError, match=r"1.toml: the USDJPY spot, 15000, .* usually near"):
        fx.explain_book(TRADES, before, after)


def test_only_a_new_forward_far_from_the_market_is_questioned(write):
    held = FORWARD.replace("1.12", "1.21")
    new = held.replace("F,", "N,").replace("2026-02-02", "2026-03-03")
    (said,) = fx.explain_book(write("t.csv", HEADER, held, new), BEFORE, AFTER).warnings
    assert said == "1 trade newly dealt at a rate far from the market: N (line 3)."
    assert fx.explain_book(TRADES, BEFORE, AFTER).warnings == ()


def test_a_vol_table_stands_for_a_snapshots_vols(write, run):
    trades, table = write("t.csv", HEADER, HELD, NEW), write("vols.txt", VOLS)
    bare = write("a.toml", *(x for x in AFTER.read_text().split("\n") if "vols" not in x))
    out = run("explain", trades, BEFORE, bare, "--after-vols", table, "--pair", "EURUSD", "--json")
    assert json.loads(out[1])["total"] == fx.explain_book(trades, BEFORE, AFTER).total
    with pytest.raises(fx.InputError, match="Add a Pair column"):
        fx.explain_book(trades, BEFORE, bare, after_vols=table)
    with pytest.raises(fx.InputError, match="a table of vols has no date"):
        fx.explain_book(trades, BEFORE, table)


def test_each_answer_about_a_column_goes_to_its_own_table(write):
    want = fx.explain_book(write("t.csv", HEADER, HELD), BEFORE, AFTER).total
    trades = write("t.csv", HEADER.replace("Notional", "how much"), HELD)
    options = {"after_vols": write("v.txt", VOLS.replace("BF25", "Foo")), "pair": "EURUSD"}
    answers = ["how much=notional", "Foo=BF25"]
    assert fx.explain_book(trades, BEFORE, AFTER, read_as=answers, **options).total == want


def on_points(vols, holidays=()):
    curve = fx.forward_curve(
        "EURUSD", "2026-03-03", "1.1089/91", points=POINTS, quote_rate=3.9, holidays=holidays
    )
    return curve, fx.load_surface(vols, curve=curve)


@pytest.mark.parametrize("holidays", [(), "EUR=2026-06-17"])
def test_on_curves_a_trade_is_worth_what_the_pricer_and_forwards_say(write, holidays):
    curve, surface = on_points(write("vols.txt", VOLS), holidays)
    found = fx.explain_book(write("t.csv", HEADER, HELD, FORWARD), BEFORE, [surface])
    option = fx.price_trade(surface, "buy 10m call 1.12", "2026-06-15").totals["smile"]
    forward = fx.forward_value(curve, "2026-11-16", 1e7, 1.12)
    values, deltas = found.trades["closing_value"].tolist(), found.trades["delta"].tolist()
    assert values == pytest.approx([option["price"], forward.value], rel=1e-9)
    assert deltas == pytest.approx([option["delta"], forward.base_value], rel=1e-9)


def ask(client, settings):
    link = urlencode({f"lab.{key}": value for key, value in settings.items()})
    return client.post("/_fxmm/page/explain", json={"link": link}).get_json()


def pnl(answer):
    return float(answer["tiles"][0]["value"].replace(",", "").replace("−", "-"))


def test_the_page_opens_on_the_whole_book_and_takes_a_vol_table(server):
    client, want = server.test_client(), fx.explain_book(TRADES, BEFORE, AFTER).total["pnl"]
    client.post("/_fxmm/uploads/trades/add?name=t.csv", data=TRADES.read_bytes())
    answer = ask(client, {})
    assert pnl(answer) == round(want)
    rows = answer["panels"]["pairs"]["sheet"]["rows"]
    assert [row[0] for row in rows] == ["Book", "EURUSD", "USDJPY"]
    assert pnl(ask(client, {"fx.book.reference": "JPY"})) == round(want * 148.8)
    table = "Pair,Tenor,ATM,RR25,BF25\nEURUSD,1M,7.9,-0.3,0.17\nEURUSD,1Y,8.2,-0.7,0.29"
    after = AFTER.read_text().replace("atm=8.2", "atm=9")
    assert pnl(ask(client, {"fx.book.after": after, "fx.book.after_vols": table})) == round(want)


def test_a_snapshot_follows_the_screen_and_a_copy_does_not(server, write):
    client, trades = server.test_client(), write("t.csv", HEADER, HELD, FORWARD)
    client.post("/_fxmm/uploads/trades/add?name=t.csv", data=trades.read_bytes())
    want = fx.explain_book(trades, BEFORE, on_points(write("vols.txt", VOLS))[1]).total["pnl"]
    screen = {"fx.date": "2026-03-03", "fx.spot": "1.1089/91", "fx.vol.quotes": VOLS}
    screen |= {"fx.fwd.source": "points", "fx.fwd.points": POINTS, "fx.fwd.quote_rate": "3.9"}
    screen |= {"fx.of.pair": "EURUSD"}
    assert pnl(ask(client, screen | {"fx.book.after_from": "screen"})) == round(want)
    ((key, copy),) = ask(client, screen | {"fx.book.after_from": "copy"})["linkChanges"].items()
    moved = screen | {key.removeprefix("lab."): copy, "fx.spot": "1.12"}
    assert pnl(ask(client, moved | {"fx.book.after_from": "copy"})) == round(want)
    followed = ask(client, moved | {"fx.book.after_from": "screen"})
    assert (pnl(followed) > want + 1e5, followed["linkChanges"]) == (True, {})
    problem = ask(client, {"fx.spot": "x", "fx.book.after_from": "screen"})["problem"]
    assert problem["key"] == "lab.fx.book.after_from"


def test_a_copy_says_what_it_holds_and_how_to_add_a_pair(server):
    client = server.test_client()
    client.post("/_fxmm/uploads/trades/add?name=t.csv", data=TRADES.read_bytes())
    screen = {"fx.date": "2026-03-02", "fx.of.pair": "EURUSD", "fx.book.before_from": "copy"}
    ((key, copy),) = ask(client, screen)["linkChanges"].items()
    screen |= {"fx.of.USDJPY.spot": "150", "fx.of.GBPUSD.spot": "1.3"}
    message = ask(client, screen | {key.removeprefix("lab."): copy})["problem"]["message"]
    assert "copy of 2026-03-02 lacks USDJPY" in message
    assert "Take a new copy" in message
    copy = ask(client, screen)["linkChanges"][key]  # the button drops the old one
    screen |= {key.removeprefix("lab."): copy, "fx.date": "2026-03-03"}
    said = ask(client, screen | {"fx.book.after_from": "screen"})["warnings"]
    assert said[0] == "“Before” is a fixed copy of 2026-03-02, with EURUSD, USDJPY, GBPUSD."
    assert [text.split(": ")[:2] for text in said if "Illustrative" in text] == [
        ["“Before” and “After”", f"Illustrative until you give your own for {pair}"]
        for pair in ("EURUSD", "USDJPY")
    ]
