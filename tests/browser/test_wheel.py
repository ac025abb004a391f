import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv

from playwright.sync_api import expect

from devtools.server import serving
from tests.markets import TESTS

ENGINE_CACHE_HITS = """
from fxmm_core.dashboard.jobs.warming import compile_engine
from fxmm_core.dealer.simulation.engine.loop import advance
compile_engine()
print(len(advance.stats.cache_hits))
"""


def test_the_wheel_works_outside_the_checkout_and_does_not_wait_for_numba(visit, tmp_path):
    outside = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}

    def run(*words):
        return subprocess.check_output(words, cwd=tmp_path, env=outside, text=True)

    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, TESTS.parent)
    home = tmp_path / "venv"
    venv.create(home)
    python, fxmm = home / "bin" / "python", str(home / "bin" / "fxmm")
    (wheel,) = tmp_path.glob("*.whl")
    run(
        sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-index", wheel
    )
    # Borrow the dependencies. A plain path does not bring the checkout's editable install with it.
    (packages,) = home.glob("lib/python*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    assert str(home) in run(python, "-c", "import fxmm_core; print(fxmm_core.__file__)")
    assert json.loads(run(fxmm, "solve", "triangle", "--json"))["currencies"] == ["EUR", "GBP"]

    # Borrow the compiled engine too. Its folders are named by their sources, which are the same.
    for folder in TESTS.parent.glob("fxmm_core/**/__pycache__/fxmm-*"):
        shutil.copytree(folder, packages / folder.relative_to(TESTS.parent))

    # A numba that cannot be imported until the test allows it stands for a slow compilation.
    gate = tmp_path / "gate"
    gate.mkdir()
    (gate / "sitecustomize.py").write_text(
        "import os, sys, time\n"
        "def wait(event, arguments):\n"
        "    if event == 'import' and arguments[0] == 'numba':\n"
        "        deadline = time.monotonic() + 300\n"
        f"        while not os.path.exists({str(gate / 'open')!r}):\n"
        "            assert time.monotonic() < deadline, 'The gate never opened.'\n"
        "            time.sleep(0.1)\n"
        "sys.addaudithook(wait)\n"
    )
    environment = outside | {"PYTHONPATH": str(gate)}
    with serving(
        "triangle", "--gamma", "30", command=[fxmm], cwd=tmp_path, env=environment
    ) as address:
        try:
            screen = visit(at=address).ready().allow("simulation")
            expect(screen.plot("region")).to_contain_text("sell GBPUSD")
            expect(screen.page.locator("#progress")).to_have_text("Starting the simulator…")
        finally:
            (gate / "open").touch()
        expect(screen.simulated().box("gamma")).to_have_value("30")
        expect(screen.control("market").locator("select")).to_have_value("triangle")
        expect(screen.page.locator("#policy")).to_have_css("display", "grid")
        screen.page.get_by_role("link", name="How it works").click()
        expect(screen.page.get_by_role("heading", name="The formulas")).to_be_visible()
        screen.leave()
    assert run(python, "-c", ENGINE_CACHE_HITS) == "1\n"
