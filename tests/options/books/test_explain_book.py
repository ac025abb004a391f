"""A user's own book: its file, its values, `fxmm explain` and the Explain page."""

import json
import math
import subprocess
import sys
from urllib.parse import urlencode

import plotly.graph_objects as go
import pytest
import QuantLib as ql
from hypothesis import given, settings
from hypothesis import strategies as st

import fxmm_core as fx
from fxmm_core.options.books.blotter.format import TRADES_FORMAT
from tests.markets import TESTS

DATA = TESTS / "data"
TRADES, BEFORE, AFTER = (DATA / f"book-{n}" for n in ("trades.csv", "before.toml", "after.toml"))
HEADER = "Id,Pair,Kind,Side,Notional,Strike,Expiry,Trade date,Premium"
HELD = "A,EURUSD,call,buy,10m,1.12,2026-06-15,2026-02-02,"
NEW = "B,EURUSD,put,sell,5m,1.1,2026-07-15,2026-03-03,70000"


@pytest.fixture(scope="module")
def explain(tmp_path_factory):
    path = tmp_path_factory.mktemp("book") / "trades.csv"

    def call(*rows, header=HEADER, markets=(BEFORE, AFTER), **options):
        path.write_text("\n".join([header, *rows]), "utf-8")
        return fx.explain_book(path, *markets, **options)

    return call


@pytest.mark.parametrize(
    ("pair", "kind", "strike", "expiry"),
    [
        ("EURUSD", "call", 1.12, "2026-06-15"),
        ("EURUSD", "put", 0.9, "2028-01-14"),
        ("USDJPY", "put", 148, "2026-03-10"),
        ("USDJPY", "call", 155, "2026-04-02"),
    ],
)
def test_one_option_is_worth_what_the_pricer_and_quantlib_say(explain, pair, kind, strike, expiry):
    found = explain(f"A,{pair},{kind},buy,10m,{strike},{expiry},2026-02-02,").pairs[pair]
    for market, key in ((BEFORE, "opening_value"), (AFTER, "closing_value")):
        surface = fx.load_surface(market, pair)
        smile, quotes = surface.at(expiry), surface.quotes
        priced = fx.price_trade(surface, f"buy 10m {kind} {strike}", expiry).totals["smile"]
        assert found[key] == pytest.approx(priced["price"], rel=1e-9)
        carry = (smile.dates.delivery - smile.dates.spot).days / 365
        black = ql.blackFormula(
            getattr(ql.Option, kind.title()),
            strike,
            quotes.spot * math.exp((quotes.domestic_rate - quotes.foreign_rate) * carry),
            smile.vol(strike) * math.sqrt((smile.dates.expiry - quotes.date).days / 365),
            math.exp(-quotes.domestic_rate * carry),
        )
        assert found[key] == pytest.approx(1e7 * black, rel=1e-9)
    assert found["risk"]["delta"] == pytest.approx(priced["delta"], rel=1e-9)


def test_forwards_need_no_vols_and_options_say_that_they_do(explain, tmp_path):
    markets = [tmp_path / "1", tmp_path / "2"]
    for path, source in zip(markets, (BEFORE, AFTER), strict=True):
        path.write_text("\n".join(x for x in source.read_text().split("\n") if "vols" not in x))
    found = explain("A,EURUSD,fwd,sell,2m,1.1,2027-03-05,2026-02-02,", markets=markets)
    value = -2e6 * (1.109 * math.exp(-0.0202) - 1.1 * math.exp(-0.0395))
    assert found.pairs["EURUSD"]["closing_value"] == pytest.approx(value)
    with pytest.raises(fx.InputError, match="'call' needs vols"):
        explain(HELD, markets=markets)


@settings(max_examples=12)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(["call", "put", "forward"]),
            st.integers(-50, 50).filter(bool),
            st.floats(0.5, 2.5),
            st.sampled_from(["2026-03-03", "2026-03-04", "2026-09-15", "2035-01-05"]),
            st.sampled_from(["2026-01-05", "2026-03-03"]),
        ),
        min_size=1,
        max_size=6,
    ),
    st.booleans(),
)
@pytest.mark.slow
def test_the_parts_sum_to_the_change_in_value_and_cash(explain, trades, vanna_volga):
    rows = [f"{kind},{size}m,{k:.4f},{end},{dealt},9000" for kind, size, k, end, dealt in trades]
    header = "kind,notional,strike,expiry,trade date,premium"
    found = explain(*rows, header=header, pair="EURUSD", vanna_volga=vanna_volga)
    book = found.pairs["EURUSD"]
    change = book["closing_value"] + book["settled"] + book["premium"] - book["opening_value"]
    assert sum(book["explain"].values()) == pytest.approx(change, abs=1e-6)
    assert ("vanna" in book["explain"]) == vanna_volga
    by_trade = found.trades.filter(like="pnl_").sum(axis=1)
    assert by_trade.tolist() == pytest.approx(found.trades["pnl"].tolist(), abs=1e-6)
    json.dumps(found.to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    "text",
    [
        "Blotter\n\nDEAL ID;CCY PAIR;Product;Call/Put;B/S;Amount (M);Strike;Maturity;Dealt;Prem\n"
        "A;EUR/USD;FX Option;C;B;10;1,12;15.06.2026;02.02.2026;\n"
        "B;eur/usd;FX Option;P;S;5;1,1;15.07.2026;03.03.2026;-70.000,00",
        "Trader\tInstrument\tType\tNotional\tRate\tExpiry\tDate\tPremium (USD k)\n"
        "x\tEURUSD\tCall\t10,000,000\t1.12\t6/15/26\t2/2/26\tn/a\n"
        "y\tEURUSD\tPut\t(5,000,000)\t1.1\t15-Jul-26\t3/3/26 14:05\t70",
    ],
)
def test_other_spellings_give_the_same_book(explain, text):
    assert explain(header=text).pairs == explain(HELD, NEW).pairs


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("put", "american put", "column 'Kind': 'american put' is not a kind"),
        ("sell", "", "column 'Side': an empty cell is not a side"),
        ("sell,5m", "buy,-5m", "is negative, on a buy"),
        ("5m", "five", "'five' is not a number"),
        ("5m", "GBP 5m", "a currency of the pair"),
        ("5m", "USD 5m", "may be on either currency"),
        ("put", "GBP put", "is not a kind"),
        ("put", "EUR put USD put", "is not a kind"),
        ("1.1,", "110,", "far from spot"),
        ("2026-07-15", "2026-02-30", "'2026-02-30' is not a date"),
        ("2026-07-15", "", "no expiry"),
        ("2026-07-15", "2026-03-02", "after the trade matures"),
        ("70000", "", "leaves a new option no premium"),
        ("70000", "14 bps", "not clearly an amount of either currency"),
        ("70000", "GBP 70000", "not clearly an amount of either currency"),
        ("70000", "0.014", "looks like a price"),
        ("70000", "70,000", "more cells than the header"),
        ("EURUSD", "USDEUR", "is EURUSD in"),
        ("EURUSD", "GBPUSD", "has no quotes in"),
    ],
)
def test_a_bad_row_is_named_and_left_out_only_on_request(explain, old, new, words):
    rows = (HELD, NEW.replace(old, new))
    with pytest.raises(fx.InputError, match=f"Line 3, .*{words}"):
        explain(*rows)
    found = explain(*rows, skip_bad_rows=True)
    assert (found.trades["id"].tolist(), found.left_out["line"].tolist()) == (["A"], [3])
    assert any(words in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("row", "option", "value"),
    [
        ("A;EURUSD;call;buy;10m;1.12;06/07/2026;02/02/2026;", "date_order", "dmy"),
        ("A;EURUSD;call;buy;10;1.12;2026-07-06;2026-02-02;", "notional_unit", "millions"),
        ("A;EURUSD;call;buy;10.000k;1;2026-07-06;2026-02-02;", "decimal", "comma"),
    ],
)
def test_what_reads_two_ways_is_asked(explain, row, option, value):
    header = HEADER.replace(",", ";")
    with pytest.raises(fx.InputError, match="--" + option.replace("_", "-")):
        explain(row, header=header)
    trade = explain(row, header=header, **{option: value}).trades.iloc[0]
    assert (trade["notional"], trade["expiry"]) == (1e7, "2026-07-06")


def test_a_premium_in_the_base_is_worth_the_closing_spot_and_a_hedge_is_a_cost(explain):
    row = NEW.replace("70000", "60000,EUR,hedge")
    book = explain(row, header=HEADER + ",Premium ccy,Purpose").pairs["EURUSD"]
    assert book["premium"] == pytest.approx(60000 * 1.109)
    assert (book["explain"]["hedging_cost"], book["explain"]["new_trades"]) == (book["pnl"], 0)


def test_trades_outside_the_period_and_those_that_settle_are_named(explain):
    found = explain(
        "gone,EURUSD,call,buy,1m,1.1,2026-03-02,2026-02-02,",
        "due,EURUSD,call,buy,1m,1.1,2026-03-03,2026-02-02,",
        "later,EURUSD,call,buy,1m,1.1,2026-06-03,2026-03-04,9000",
        "Total,,,,3m",
        "-,-,-,-,-,-,-,-,-",
    )
    book, said = found.pairs["EURUSD"], "\n".join(found.warnings)
    assert (book["settled"], book["risk"]["delta"]) == (pytest.approx(9000), 0)
    assert found.left_out["id"].tolist() == ["gone", "later"]
    assert all(name in said for name in ("gone (line 2)", "due (line 3)", "later (", ": line 5."))


def test_a_dollar_sign_yields_to_the_stated_currency_and_an_unclear_side_is_refused(explain):
    row, header = NEW.replace("70000", "$70000"), HEADER + ",Premium ccy"
    assert explain(row, header=header).pairs["EURUSD"]["premium"] == 70000
    with pytest.raises(fx.InputError, match="not clearly an amount"):
        explain(row + ",CAD", header=header)
    flipped = explain(HELD, header=HEADER.replace("Side", "Side (client view)"))
    assert flipped.trades["notional"].tolist() == [-1e7]
    with pytest.raises(fx.InputError, match="--read-as 'Cpty Buy/Sell flag=client side'"):
        explain(HELD, header=HEADER.replace("Side", "Cpty Buy/Sell flag"))


DEAL = "Pair,Kind,Value date,Executed,"
FORWARD = "EURUSD,fwd,2026-06-02,2026-02-03,"


@pytest.mark.parametrize(
    ("title", "cell"),
    [("State", "Rejected"), ("Status", "CXL"), ("Status,State", "Live,CXL"), ("Cancelled", "Y")],
)
def test_a_cancelled_trade_is_never_valued(explain, title, cell):
    with pytest.raises(fx.InputError, match="does not stand"):
        explain(f"{HELD},{cell}", header=f"{HEADER},{title}")


@pytest.mark.parametrize(
    ("titles", "cells", "asked", "notional"),
    [
        ("Side,Amount,Rate,Fwd Points", "buy,10m,1.105,55", {"points": "add"}, 1e7),
        ("Side,Amount,Rate,Fwd Points", "buy,10m,1.1105,55", {"points": "included"}, 1e7),
        ("Side,Amount,Spot Rate,Fwd Points", "buy,10m,1.105,55", {}, 1e7),
        ("Side,Amount,Rate,Points,All-in Rate", "buy,10m,1.105,55,1.1105", {}, 1e7),
        ("Side,Amount,Spot,Points,Rate", "buy,10m,1.105,55,1.1105", {}, 1e7),
        ("Side,Amount,Dealt Ccy,Rate", "buy,11.105m,USD,1.1105", {}, -1e7),
        ("Side,USD Amount,Rate", "buy,11.105m,1.1105", {"side_of": "base"}, 1e7),
        ("Side,USD Amount,Rate", "buy,11.105m,1.1105", {"side_of": "notional"}, -1e7),
        ("Client Side,Amount,Rate", "buy,10m,1.1105", {}, -1e7),
    ],
)
def test_a_forward_gets_its_all_in_rate_and_own_side(explain, titles, cells, asked, notional):
    for option in asked:
        with pytest.raises(fx.InputError, match="--" + option.replace("_", "-")):
            explain(FORWARD + cells, header=DEAL + titles)
    trade = explain(FORWARD + cells, header=DEAL + titles, **asked).trades.iloc[0]
    assert (trade["notional"], trade["strike"]) == pytest.approx((notional, 1.1105))


@pytest.mark.parametrize(
    ("terms", "title", "premium", "paid"),
    [
        ("USDJPY,JPY Call,buy,10m,160", "Premium (pips)", "150", 15e6),
        ("USDJPY,USD Put/JPY Call,buy,JPY 1600m,160", "Premium %", "1", 16e6),
        ("USDJPY,put,buy,10m,160", "Premium % of notional", "1", 1e5 * 148.8),
        ("USDJPY,put,buy,10m,160", "Premium,Premium unit", "1,% JPY", 16e6),
        ("USDJPY,put,buy,10m,160", "Premium,Premium ccy,Premium unit", "150,JPY,pips", 15e6),
        ("JPYUSD,call,buy,1600m,0.00625", "Premium", "100000", 1e5 * 148.8),
    ],
)
def test_one_put_written_many_ways(explain, terms, title, premium, paid):
    header = f"Pair,Kind,Side,Notional,Strike,Expiry,Executed,{title}"
    trade = explain(f"{terms},2026-06-02,2026-03-03,{premium}", header=header).trades.iloc[0]
    assert (trade["pair"], trade["kind"]) == ("USDJPY", "put")
    assert trade[["notional", "strike", "premium"]].tolist() == pytest.approx([1e7, 160, -paid])


def test_to_buy_an_inverse_forward_is_to_sell_the_pair(explain):
    trade = explain("A,USDEUR,fwd,buy,10m,0.8,2026-06-02,2026-02-03,").trades.iloc[0]
    assert (trade["notional"], trade["strike"]) == pytest.approx((-8e6, 1.25))


def test_columns_are_listed_and_doubtful_ones_are_warned_of(explain, run, server):
    found = explain(HELD + ",Ann,2,Pending", header=HEADER + ",Trader,Ratio,State")
    read = [(each["column"], each["read_as"]) for each in found.to_dict()["columns"]]
    assert read[-3:] == [("Trader", "ignored"), ("Ratio", "ignored"), ("State", "status")]
    status, ratio = found.warnings
    assert ("'Pending'" in status, "'Ratio' is ignored" in ratio) == (True, True)
    assert "Read as" in run("explain", TRADES, BEFORE, AFTER)[1]
    (table,) = ask(server.test_client())["readings"]["lab.trades"]["tables"]
    assert "pair" in [column["meaning"] for column in table["columns"]]


def test_too_large_an_upload_of_trades_gets_its_own_remedy(server):
    said = server.test_client().post("/_fxmm/uploads/trades/add?size=999999999").text
    assert ("Split it by pair" in said, "calibrate" in said) == (True, False)


def test_too_many_rows_are_refused(explain):
    with pytest.raises(fx.InputError, match="over 500,000 rows"):
        explain(*["y"] * (TRADES_FORMAT.most_rows + 2))


def test_the_command_prints_exports_and_refuses(run, tmp_path):
    trades, export = tmp_path / "trades.csv", tmp_path / "out.csv"
    trades.write_text(TRADES.read_text().replace("T1,", "=1+1,"))
    status, out, _ = run("explain", trades, BEFORE, AFTER, "--csv", export, "--vanna-volga")
    assert (status, "Volga" in out, "USDJPY" in out) == (0, True, True)
    assert export.read_text().splitlines()[1].startswith("2,'=1+1,EURUSD,call")
    found = json.loads(run("explain", TRADES, BEFORE, AFTER, "--json", "--pair", "usdjpy")[1])
    assert (list(found["pairs"]), len(found["trades"]), found["warnings"]) == (["USDJPY"], 2, [])
    status, _, errors = run("explain", TRADES, AFTER, BEFORE)
    assert (status, "earlier snapshot first" in errors) == (2, True)


@pytest.mark.slow
def test_the_command_imports_neither_dash_nor_numba():
    code = (
        "import sys; from fxmm_core.cli import main;"
        "sys.exit(main(['explain', *sys.argv[1:]]) or bool({'dash', 'numba'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", code, TRADES, BEFORE, AFTER], capture_output=True)
    assert done.returncode == 0


def ask(client, settings=(), route=""):
    link = urlencode({f"lab.{key}": value for key, value in dict(settings).items()})
    return client.post(f"/_fxmm/page/explain{route}", json={"link": link}).get_json()


@pytest.mark.slow
def test_the_page_reads_an_upload_that_no_other_browser_sees(server):
    mine, other = server.test_client(), server.test_client()
    rows = [f"{n},EURUSD,call,buy,1m,1.12,06/07/2026,02/02/2026," for n in range(300)]
    mine.post("/_fxmm/uploads/trades/add?name=mine.csv", data="\n".join([HEADER, *rows]))
    (fix, _) = ask(mine)["problem"]["fixes"]
    ((key, order),) = fix["settings"].items()
    assert (key.endswith(".date_order"), order) == (True, "dmy")
    settled = {key.removeprefix("lab."): order}
    shown = ask(mine, settled)["panels"]["by-trade"]["sheet"]["rows"]
    assert (shown[0][0], shown[-1][:2]) == ("Book", ["Others", "150 more, each in the CSV"])
    assert len(ask(mine, settled, "/download/risk")["text"].splitlines()) == 301

    answer = ask(other, {"fx.book.vanna_volga": "on", "fx.book.pair": "USDJPY"})
    assert "synthetic" in answer["warnings"][0]
    assert answer["tiles"][0]["unit"] == "JPY"
    assert "Vanna" in go.Figure(answer["panels"]["waterfall"]["figure"]).layout.yaxis.ticktext
    assert ask(other, {"fx.book.after": "date = "})["problem"]["key"] == "lab.fx.book.after"
