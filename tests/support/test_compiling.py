"""The cache of compiled kernels, tried in fresh processes on a toy package and on fxmm."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.markets import TESTS
from tests.support.forking import Forker

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("compiling")]

TOY = {
    "__init__.py": "",
    "units.py": "BASE = 10.0\n",
    "constants.py": "from .units import BASE\n\nSCALE = 10 * BASE\n",
    "layout.py": (
        "from typing import NamedTuple\n\n"
        "class Costs(NamedTuple):\n    psi: float\n    eta: float\n"
    ),
    "helper.py": (
        "from fxmm_core.support.compiling import inlined\n\n"
        "@inlined\ndef twice(x):\n    return 2 * x\n"
    ),
    "kernel.py": (
        "from fxmm_core.support.compiling import compiled\n"
        "from toy import (\n    helper,\n)\n"
        "from toy.constants import SCALE\n"
        "from toy.layout import Costs\n\n"
        "@compiled\ndef cost(costs: Costs):\n"
        "    return SCALE * costs.psi + helper.twice(costs.eta)\n"
    ),
    "unrelated.py": "",
}
CALL = """
from toy.kernel import Costs, cost
print([cost(Costs(psi=1.0, eta=3.0)), sum(cost.stats.cache_hits.values())])
"""
COMPILED, LOADED = [106, 0], [106, 1]  # the answer, and how often it came from the cache
SWAP = "psi: float\n    eta: float", "eta: float\n    psi: float"


class Project:
    """A folder of source, with a user's cache folder of its own."""

    def __init__(self, root, forker=None):
        self.root, self.forker = root, forker
        self.environment = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_")} | {
            "PYTHONPATH": str(TESTS.parent),
            "PYTHONDONTWRITEBYTECODE": "1",
            "HOME": str(root / "home"),
            "XDG_CACHE_HOME": str(root / "home"),
        }

    def run(self, script=CALL):
        if self.forker:
            return self.run_at_once([script])[0]
        options = {"cwd": self.root, "env": self.environment, "text": True, "timeout": 600}
        done = subprocess.run([sys.executable, "-c", script], capture_output=True, **options)
        return answer_of(done.returncode, done.stdout, done.stderr)

    def run_at_once(self, scripts):
        return [answer_of(*each) for each in self.forker.run(scripts, self.root, self.environment)]

    def edit(self, name, old, new):
        text = (self.root / name).read_text()
        assert old in text
        (self.root / name).write_text(text.replace(old, new))

    def cached(self, folder="toy/__pycache__"):
        return [path for path in (self.root / folder).rglob("*") if path.is_file()]


def answer_of(status, output, errors):
    assert (status, errors) == (0, "")
    return json.loads(output)


@pytest.fixture(scope="module")
def forker():
    with (forker := Forker()).process:
        yield forker


@pytest.fixture
def toy(tmp_path, forker):
    (tmp_path / "toy").mkdir()
    for name, text in TOY.items():
        (tmp_path / "toy" / name).write_text(text)
    return Project(tmp_path, forker)


def test_a_change_to_any_source_that_a_kernel_uses_recompiles_it_and_no_other_does(toy):
    (toy.root / "toy/layout").mkdir()  # as a former package of that name leaves behind
    assert toy.run() == COMPILED
    toy.edit("toy/unrelated.py", "", "x = 1")
    assert toy.run() == LOADED
    toy.edit("toy/layout.py", *SWAP)
    assert toy.run() == COMPILED
    toy.edit("toy/units.py", "10.0", "20.0")
    assert toy.run() == [206, 0]
    toy.edit("toy/helper.py", "2 * x", "3 * x")
    assert toy.run() == [209, 0]


@pytest.mark.parametrize(
    ("module", "change", "answer"), [("layout", SWAP, 106), ("units", ("10.0", "20.0"), 206)]
)
def test_a_process_that_outlives_an_update_leaves_nothing_stale_behind(toy, module, change, answer):
    update = f"""
import pathlib, toy.{module}
path = pathlib.Path(toy.{module}.__file__)
path.write_text(path.read_text().replace(*{change!r}))
"""
    assert toy.run(update + CALL) == COMPILED
    assert toy.run() == [answer, 0]


def flip_machine_code(data):
    """The file still unpickles, so only a checksum can tell."""
    start = data.find(b"\x7fELF") + 64
    return data[:start] + bytes(byte ^ 0xFF for byte in data[start:][:64]) + data[start + 64 :]


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[: len(data) // 2], flip_machine_code],
    ids=["empty", "truncated", "corrupt"],
)
def test_a_damaged_cache_recompiles_and_heals(toy, damage):
    toy.run()
    for path in toy.cached():
        path.write_bytes(damage(path.read_bytes()))
    assert [toy.run(), toy.run()] == [COMPILED, LOADED]


def test_a_kernel_says_whether_it_is_on_disk(toy):
    ask = "from fxmm_core.support.compiling import is_on_disk\nfrom toy.kernel import cost\n"
    ask += "print(int(is_on_disk(cost)))"
    assert [toy.run(ask), toy.run(), toy.run(ask)] == [0, COMPILED, 1]
    toy.edit("toy/units.py", "10.0", "20.0")
    assert toy.run(ask) == 0


def test_a_full_disk_costs_only_a_compilation(toy):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))"
    assert toy.run(full + CALL) == COMPILED
    assert not toy.cached()
    assert [toy.run(), toy.run()] == [COMPILED, LOADED]


def test_a_read_only_package_uses_the_users_cache_or_none(toy):
    # A file in the folder's place stops even root, whom permissions do not.
    (toy.root / "toy/__pycache__").touch()
    assert [toy.run(), toy.run()] == [COMPILED, LOADED]
    assert toy.cached("home")
    shutil.rmtree(toy.root / "home")
    (toy.root / "home").touch()
    assert toy.run() == COMPILED


def test_numba_cache_dir_is_respected_and_the_users_own_kernels_cache_as_before(toy):
    (toy.root / "own.py").write_text("import numba\nf = numba.njit(cache=True)(lambda: 1)\n")
    where = "import json, own; print(json.dumps(own.f.stats.cache_path))"
    assert toy.run("import toy.kernel;" + where) == toy.run(where)
    toy.environment["NUMBA_CACHE_DIR"] = str(toy.root / "chosen")
    assert toy.run("import toy.kernel;" + where) == toy.run(where)
    assert [toy.run(), toy.run()] == [COMPILED, LOADED]
    assert toy.cached("chosen")
    assert not toy.cached()


def test_processes_that_compile_at_once_each_keep_their_own_signature(toy):
    scripts = {106: CALL, 108: CALL.replace("3.0", "4"), 206: CALL.replace("1.0", "2")}
    assert [answer for answer, _ in toy.run_at_once([*scripts.values(), CALL])] == [*scripts, 106]
    for answer, script in scripts.items():
        assert toy.run(script) == [answer, 1]


def test_old_folders_are_deleted_and_nothing_else_is(toy):
    cache = toy.root / "toy/__pycache__"
    for age, name in enumerate([*(f"fxmm-{n}" for n in range(30)), "other"]):
        (cache / name).mkdir(parents=True)
        (cache / name / "file").touch()
        os.utime(cache / name, (1e9 - age, 1e9 - age))
    assert [toy.run(), toy.run()] == [COMPILED, LOADED]
    left = {path.name for path in cache.iterdir()}
    assert len(left) == 13
    assert {"fxmm-0", "other"} <= left


@pytest.fixture
def checkout(tmp_path):
    """A copy of fxmm's source, with whatever this one has compiled."""
    shutil.copytree(TESTS.parent / "fxmm_core", tmp_path / "fxmm_core")
    return Project(tmp_path)


def test_swapping_two_of_the_dealers_fields_gives_the_engine_a_new_cache(checkout):
    script = """
import json
from fxmm_core.dealer.simulation.engine.loop import advance
print(json.dumps(advance._cache._folder.name))
"""
    before = checkout.run(script)
    assert checkout.run(script) == before
    (layout,) = (
        path
        for path in checkout.root.glob("fxmm_core/dealer/simulation/*.py")
        if "class Dealer(" in path.read_text()
    )
    fields = "    true_psi: Floats\n", "    true_eta: Floats\n"
    checkout.edit(layout, "".join(fields), "".join(reversed(fields)))
    assert checkout.run(script) != before


def test_the_triangles_kernels_heal_and_follow_the_options_of_compiling(checkout):
    script = """
from fxmm_core.dashboard.jobs.warming import compile_triangle
from fxmm_core.options.triangle.kernels import advance, draw, gather
compile_triangle()
print([len(kernel.stats.cache_hits) for kernel in (advance, draw, gather)])
"""
    checkout.run(script)
    for path in checkout.cached("fxmm_core/options/triangle/__pycache__"):
        path.write_bytes(b"")
    assert [checkout.run(script), checkout.run(script)] == [[0, 0, 0], [1, 1, 1]]
    checkout.edit("fxmm_core/support/compiling.py", '"numpy"', '"python"')
    assert checkout.run(script) == [0, 0, 0]
