import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import fxmm_core as fx
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.correlation import feasible_ranges, nearest_valid
from fxmm_core.dealer.market.read import bundled_names, parse_market
from fxmm_core.dealer.market.write import market_to_toml
from tests.markets import CODES, SAMPLE, document_of, market_of, markets, text_of

TRIANGLE = text_of("triangle")


def parse(text):
    return parse_market(text.encode(), "book.toml")


def test_the_sample_of_format_1_reads_whole():
    market = fx.load_market(SAMPLE)
    assert (market.reference, market.currencies) == ("GBP", ("USD", "EUR", "NOK"))
    assert (market.risk_aversion, market.horizon, market.tiers) == (35, 0.02, ("<b>x</b>", "=1+1"))
    assert_array_equal(market.sizes, [0.5, 2, 10])
    assert_array_equal(
        [market.volatility, market.impact, market.drift],
        [[70, 45, 90], [0.004, 0.003, 0], [-3, 0, 0]],
    )
    assert_array_equal(market.correlation, [[1, 0.45, 0], [0.45, 1, 0.55], [0, 0.55, 1]])
    assert_array_equal(market.spots, [1.25, 0.8, np.nan, np.nan])
    assert_array_equal(
        [market.psi, market.eta], [[0.15, 0.2, np.inf, 0.1], [2e-5, 3e-5, np.inf, 1e-5]]
    )
    assert_array_equal([market.alpha[1], market.beta[0]], [[0, 0.1, 0.3], [6, 5, 4]])
    assert_array_equal(market.intensity[1], [[500, 200, 0], [300, 250, 20]])


@pytest.mark.parametrize("source", [*bundled_names(), SAMPLE], ids=str)
def test_a_written_market_reads_back_the_same(source):
    market = fx.load_market(source)
    assert parse(market_to_toml(market)) == market


@given(markets)
def test_an_edited_market_reads_back_the_same(market):
    edited = fx.edit_market(market, gamma=1 / 3, flow=0.7, imbalance=-0.31, psi=0, eta=3)
    assert parse(market_to_toml(edited)) == edited != market


@given(st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=20))
def test_any_tier_name_survives_the_file(name):
    document = document_of("eurusd")
    tiers = document["pairs"]["EURUSD"]["tiers"]
    document["pairs"]["EURUSD"]["tiers"] = {name: tiers["T1"]}
    assert parse(market_to_toml(market_of(document))).tiers == (name,)


@pytest.mark.parametrize(
    "content",
    [
        TRIANGLE.encode("utf-8-sig"),
        TRIANGLE.encode("utf-16"),
        TRIANGLE.encode("cp1252"),
        TRIANGLE.replace("\n", "\r\n").encode(),
        TRIANGLE.replace("\n", "\r").encode(),
        TRIANGLE.replace(" = ", "\u00a0= ").encode(),
        TRIANGLE.replace("pairs.EURGBP", 'pairs."eur/gbp"')
        .replace("EURGBP =", "GBPEUR =")
        .encode(),
    ],
    ids=["bom", "utf-16", "windows", "crlf", "cr", "nbsp", "spelling"],
)
def test_other_ways_of_saving_read_alike(content):
    assert parse_market(content, "book.toml") == fx.load_market("triangle")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "volatility = 80",
            "volatilty = 80",
            "currencies.EUR: unknown key 'volatilty'. Did you mean volatility?",
        ),
        ("risk_aversion", "risk_averson", "Did you mean risk_aversion?"),
        ("[pairs.GBPUSD]", "horizon = 1\n[pairs.GBPUSD]", "It belongs at the top of the file"),
        ("volatility = 80", "volatility = nan", "currencies.EUR.volatility: nan is not a number"),
        ("volatility = 80", "volatility = inf", "inf is out of range"),
        ("volatility = 80", "volatility = true", "True is not a number"),
        ("volatility = 80", 'volatility = "80"', "'80' is text"),
        ("volatility = 80, ", "", "currencies.EUR.volatility: this key is missing"),
        (
            "[600, 200,",
            "[600, -200,",
            "pairs.GBPUSD.tiers.T1.intensity: entry 2: -200 is out of range",
        ),
        ("[600, 200,", "[600,", "pairs.GBPUSD.tiers.T1.intensity: 4 numbers for 5 sizes"),
        ("intensity = [600", "intensity_bid = [600", "both intensity_bid and intensity_ask"),
        ("beta = 11", "beta = 0", "pairs.EURUSD.tiers.T1.beta: 0 is out of range"),
        ("eta = 1e-05", "eta = 0", "pairs.EURUSD.hedge.eta: 0 is out of range"),
        ("[pairs.GBPUSD]", "[pairs.EURUSD]", "line 20, '[pairs.EURUSD]': this is given twice"),
        ("[pairs.GBPUSD]", "[pairs.eurusd]", "given twice, also as EURUSD"),
        ("[pairs.GBPUSD]", "[pairs.USDEUR]", "pairs.USDEUR: given both ways round"),
        ("[pairs.GBPUSD]", "[pairs.GPBUSD]", "GPB is not among the currencies"),
        ("[pairs.GBPUSD]", "[pairs.GBPGBP]", "names GBP twice"),
        (
            "EURGBP = 0.6",
            "EURGBP = 0.6\nGBPEUR = 0.6",
            "correlations.GBPEUR: given both ways round",
        ),
        ("EURGBP = 0.6", "EURUSD = 0.6", "USD itself has none"),
        ("EURGBP = 0.6", "EURGBP = 1.2", "Give a number from -1 to 1"),
        ("EURGBP = 0.6", "EURGBP = 0,6", "line 13, 'EURGBP = 0,6': not valid TOML"),
        ("[currencies]", "[currencies]\nNOK = { volatility = 1 }", "links NOK to USD"),
        ("[currencies]", "[currencies]\nUSD = { volatility = 0 }", "USD is the reference"),
        ("[currencies]", "[currencies]\nNOK = 90", "currencies.NOK: 90 is not a table"),
        (
            "format = 1",
            "format = 2\nnew_key = 1",
            "newer than the format 1 that this release reads. Upgrade",
        ),
        ("format = 1", "", "format: this key is missing"),
        ("[1, 5, 10", "[1, 1, 10", "repeats a size"),
        ("tiers.T2", 'tiers."a\\u001b"', "cannot name a tier"),
        ("format = 1", "format = " + "[" * 5000, "nest too deeply"),
    ],
    ids=lambda value: value[:24],
)
def test_a_bad_file_names_the_place_and_the_cause(old, new, message):
    assert old in TRIANGLE
    with pytest.raises(fx.InputError, match="^book.toml: .*" + re.escape(message)):
        parse(TRIANGLE.replace(old, new, 1))


@pytest.mark.slow
@settings(max_examples=400)
@given(st.data())
def test_a_damaged_file_is_solved_or_refused_with_a_message(data):
    words = re.split(r"(\W)", SAMPLE.read_text(encoding="utf-8"))
    junk = st.sampled_from(
        ["", "0", "1e999", "1e-300", "9" * 400, "[]", "{}", '""', "true", "1979-05-27", "[[1]]"]
    )
    words[data.draw(st.sampled_from([n for n, word in enumerate(words) if word.strip()]))] = (
        data.draw(junk)
    )
    with suppress(fx.InputError):
        assert np.isfinite(fx.solve(parse("".join(words))).quotes().filter(like="markup")).all(
            axis=None
        )


def sized(currencies=2, tiers=1, sizes=1):
    tier = {"alpha": 0, "beta": 3, "intensity": [100] * sizes}
    codes = CODES[: currencies - 1]
    return document_of("eurusd") | {
        "sizes": list(range(1, sizes + 1)),
        "currencies": {code: {"volatility": 50} for code in codes},
        "pairs": {code + "USD": {"tiers": {f"T{n}": tier for n in range(tiers)}} for code in codes},
    }


@pytest.mark.parametrize(("what", "most"), [("currencies", 60), ("tiers", 20), ("sizes", 50)])
def test_each_limit_holds_from_both_sides(what, most):
    assert len(fx.solve(market_of(sized(**{what: most}))).quotes()) == most - (what == "currencies")
    with pytest.raises(fx.InputError, match=f"{most + 1} {what}.*limit is {most}"):
        market_of(sized(**{what: most + 1}))


def test_the_limit_on_a_files_size_holds_from_both_sides():
    full = TRIANGLE.encode().ljust(limits.MAX_FILE_BYTES, b"#")
    assert parse_market(full, "book.toml") == fx.load_market("triangle")
    with pytest.raises(fx.InputError, match="limit of 5 MB"):
        parse_market(full + b"#", "book.toml")


def test_impossible_correlations_come_with_a_set_that_works():
    text = text_of("five").replace("EURGBP = 0.6", "EURGBP = -0.9")
    with pytest.raises(fx.InputError, match="not jointly possible") as refusal:
        parse(text)
    offered = {
        pair: float(value)
        for pair, value in re.findall(r"(\w{6}) = (-?\d\.\d+)", str(refusal.value))
    }
    assert parse(market_to_toml(fx.edit_market(fx.load_market("five"), correlations=offered)))
    assert -0.9 < offered["EURGBP"] < -0.65


def test_the_nearest_matrix_is_highams():
    """The example of Higham (2002), "Computing the nearest correlation matrix", section 4."""
    nearest = nearest_valid(np.array([[1.0, 1, 0], [1, 1, 1], [0, 1, 1]]))
    assert_allclose(nearest[[0, 0, 1], [1, 2, 2]], [0.7607, 0.1573, 0.7607], atol=5e-4)


@given(st.integers(0, 10**6), st.integers(2, 6))
def test_feasible_ranges_agree_with_the_eigenvalues(seed, n):
    upper = np.triu(np.random.default_rng(seed).uniform(-0.8, 0.8, (n, n)), 1)
    matrix = upper + upper.T + np.eye(n)
    assert np.linalg.eigvalsh(nearest_valid(matrix))[0] > 0
    low, high = (bound[0, 1] for bound in feasible_ranges(matrix))
    for rho in np.linspace(-0.999, 0.999, 101):
        matrix[0, 1] = matrix[1, 0] = rho
        assert (np.linalg.eigvalsh(matrix)[0] >= 0) == (low <= rho <= high)


def test_edits_equal_the_files_that_they_describe():
    triangle = fx.load_market("triangle")
    assert_allclose(
        fx.edit_market(triangle, flow=0.1).intensity, fx.load_market("triangle-thin").intensity
    )
    one_way = fx.edit_market(
        triangle, flow_by_pair={"EURUSD": 3}, imbalance_by_pair={"EURUSD": 2 / 3}
    )
    assert_allclose(one_way.intensity, fx.load_market("triangle-one-way").intensity)
    assert fx.edit_market(triangle, crosses=False) == parse(TRIANGLE.partition("[pairs.EURGBP]")[0])
    assert fx.edit_market(triangle) == triangle


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"crosses": False}, "Only a cross reaches NOK"),
        ({"volatility": {"EUT": 1}}, "Did you mean EUR"),
        ({"flow_by_pair": {"USDGBP": 1}}, "This market quotes GBPUSD"),
        ({"gamma": 0}, "gamma: 0 is out of range"),
    ],
)
def test_bad_edits_are_refused(changes, message):
    with pytest.raises(fx.InputError, match=message):
        fx.edit_market(fx.load_market(SAMPLE), **changes)
