"""Reads the Triangle page's quotes and accrual terms into the tasks that they need."""

import hashlib
from collections.abc import Hashable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

from fxmm_core.dashboard.jobs.cache import Cache, job_results
from fxmm_core.dashboard.jobs.uploads import own_files
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.options.smile.quotes import read_text
from fxmm_core.options.triangle.accrual import AccrualPrice, price_accrual
from fxmm_core.options.triangle.accrual_terms import usual_ranges
from fxmm_core.options.triangle.accrual_text import NUMBERS, check_terms, parse_range
from fxmm_core.options.triangle.blocks import PATHS
from fxmm_core.options.triangle.calibration import calibrate_triangles
from fxmm_core.options.triangle.days import TriangleDays, require_days
from fxmm_core.options.triangle.market import Triangle, bundled_triangles, parse_triangle
from fxmm_core.support.errors import located, shown
from fxmm_core.support.workers import Progress

KEY = "fx.triangle."
_USUAL = "eur-usd-gbp"

# A page asks several times a second, and fitting the smiles again would starve its job.
_parsed: Cache[Triangle] = Cache(60, lambda _: 300_000)


@dataclass(frozen=True)
class TriangleTask:
    triangles: tuple[Triangle, ...]  # in order of date
    sources: tuple[str, ...]  # an upload's path, so that its results go with it, or a text's hash
    paths: int | None
    seed: int
    study = "triangle"

    @property
    def key(self) -> Hashable:
        return self.study, self.sources, self.paths, self.seed

    def run(self, executor: Executor | None, progress: Progress) -> TriangleDays:
        return calibrate_triangles(
            self.triangles, paths=self.paths, seed=self.seed, executor=executor, progress=progress
        )

    def result(self) -> TriangleDays | None:
        found = job_results.peek(self.key)
        return found if isinstance(found, TriangleDays) else None


@dataclass(frozen=True)
class AccrualTask:
    calibration: TriangleTask
    day: int
    terms: Mapping[str, Any]
    study = "accrual"

    @property
    def triangle(self) -> Triangle:
        return self.calibration.triangles[self.day]

    @property
    def key(self) -> Hashable:
        return self.study, self.calibration.key, self.day, repr(self.terms)

    def run(self, executor: Executor | None, progress: Progress) -> AccrualPrice:
        days = self.calibration.result() or self.calibration.run(executor, progress)
        return price_accrual(
            days.fits[self.day], **self.terms, executor=executor, progress=progress
        )


def accrual_task(inputs: Inputs) -> AccrualTask:
    sources = _sources(inputs)
    triangles = require_days([*sources.values()])
    inputs.hint(KEY + "paths", "to suit the vols")
    inputs.hint(KEY + "seed", "1")
    paths = inputs.optional(KEY + "paths", lambda text: round(PATHS.parse(text)))
    seed = inputs.seed(KEY + "seed")
    dates = [each.date for each in triangles]
    if len(dates) == 1:
        inputs.hide(KEY + "date")
    day = dates.index(offered(inputs, "date", dates, dates[-1]))
    calibration = TriangleTask(tuple(triangles), tuple(sorted(sources)), paths, seed)
    return AccrualTask(calibration, day, _terms(inputs, triangles[day]))


def offered(inputs: Inputs, name: str, options: list[str], usual: str) -> str:
    """Fill a list with `options`, and return the one chosen, or `usual` if that is gone."""
    inputs.offer(KEY + name, options)
    return text if (text := inputs.text(KEY + name)) in options else usual


def _sources(inputs: Inputs) -> dict[str, Triangle]:
    found = {}
    if files := own_files("triangles"):
        inputs.hide(KEY + "name", KEY + "quotes")
        for file in files:
            with located(shown(file.name)):
                found[str(file.path)] = _triangle(read_text(file.path))
        return found
    bundled = bundled_triangles()
    usual = bundled[inputs.choice(KEY + "name", bundled, _USUAL)]
    inputs.set_default(KEY + "quotes", usual)
    text = inputs.text(KEY + "quotes").strip() or usual.strip()
    if text == usual.strip():
        inputs.warnings.append("These quotes are illustrative. Edit them, or open your own.")
    with inputs.errors_beside(KEY + "quotes"):
        return {_digest(text): _triangle(text)}


def _triangle(text: str) -> Triangle:
    return _parsed.get(_digest(text), lambda: parse_triangle(text))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def _terms(inputs: Inputs, triangle: Triangle) -> dict[str, Any]:
    terms: dict[str, Any] = {"ranges": {}}
    for n, (pair, usual) in enumerate(usual_ranges(triangle).items(), 1):
        inputs.hint(f"{KEY}range{n}", f"{usual[0]:g}, {usual[1]:g} in {pair}")
        terms["ranges"][pair] = inputs.optional(f"{KEY}range{n}", parse_range) or usual
    for name, (allowed, default) in NUMBERS.items():
        inputs.hint(KEY + name, f"{default:g}")
        terms[name] = inputs.read(KEY + name, allowed.parse, str(default))
    with inputs.errors_beside(KEY + "fixings"):
        check_terms(triangle, terms)
    return terms
