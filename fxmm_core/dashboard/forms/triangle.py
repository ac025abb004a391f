"""What the Triangle page asks for: its quotes, the accrual's terms, and the jobs that they need."""

import hashlib
from collections.abc import Hashable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

from fxmm_core.dashboard.jobs.cache import Cache, job_results
from fxmm_core.dashboard.page.calculator import Calculation
from fxmm_core.dashboard.routes.uploads import own_files
from fxmm_core.dashboard.scenario.problems import setting
from fxmm_core.dashboard.scenario.scenario import LAB
from fxmm_core.options.smile.quotes import read_text
from fxmm_core.options.triangle.accrual import AccrualPrice, price_accrual
from fxmm_core.options.triangle.accrual_terms import usual_ranges
from fxmm_core.options.triangle.accrual_text import NUMBERS, check_terms, parse_range
from fxmm_core.options.triangle.blocks import PATHS
from fxmm_core.options.triangle.calibration import calibrate_triangles
from fxmm_core.options.triangle.days import TriangleDays, require_days
from fxmm_core.options.triangle.market import Triangle, bundled_triangles, parse_triangle
from fxmm_core.support.errors import InputError, located, shown
from fxmm_core.support.workers import Progress

KEY = "fx.triangle."
_USUAL = "eur-usd-gbp"

# A page asks several times a second, and fitting the smiles again would starve its job.
_parsed: Cache[Triangle] = Cache(60, lambda _: 300_000)


@dataclass(frozen=True)
class Calibrating:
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
class Pricing:
    calibrating: Calibrating
    day: int
    terms: Mapping[str, Any]
    study = "accrual"

    @property
    def triangle(self) -> Triangle:
        return self.calibrating.triangles[self.day]

    @property
    def key(self) -> Hashable:
        return self.study, self.calibrating.key, self.day, repr(self.terms)

    def run(self, executor: Executor | None, progress: Progress) -> AccrualPrice:
        days = self.calibrating.result() or self.calibrating.run(executor, progress)
        return price_accrual(
            days.fits[self.day], **self.terms, executor=executor, progress=progress
        )

    def result(self) -> AccrualPrice | None:
        found = job_results.peek(self.key)
        return found if isinstance(found, AccrualPrice) else None


def asked_for(form: Calculation) -> Pricing:
    sources = _sources(form)
    triangles = require_days([*sources.values()])
    form.hint(KEY + "paths", "to suit the vols")
    form.hint(KEY + "seed", "1")
    paths = form.optional(KEY + "paths", lambda text: round(PATHS.parse(text)))
    seed = form.read(KEY + "seed", _seed, "1")
    dates = [each.date for each in triangles]
    if len(dates) == 1:
        form.hide(KEY + "date")
    day = dates.index(offered(form, "date", dates, dates[-1]))
    calibrating = Calibrating(tuple(triangles), tuple(sorted(sources)), paths, seed)
    return Pricing(calibrating, day, _terms(form, triangles[day]))


def offered(form: Calculation, name: str, options: list[str], usual: str) -> str:
    """A choice that other quotes left behind reads as the usual one, as its list shows."""
    form.offer(KEY + name, options)
    return text if (text := form.text(KEY + name)) in options else usual


def _sources(form: Calculation) -> dict[str, Triangle]:
    found = {}
    if files := own_files("triangles"):
        form.hide(KEY + "name", KEY + "quotes")
        for file in files:
            with located(shown(file.name)):
                found[str(file.path)] = _triangle(read_text(file.path))
        return found
    bundled = bundled_triangles()
    usual = bundled[form.choice(KEY + "name", bundled, _USUAL)]
    form.defaults[LAB + KEY + "quotes"] = usual
    text = form.text(KEY + "quotes").strip() or usual.strip()
    if text == usual.strip():
        form.warnings.append("These quotes are illustrative. Edit them, or open your own.")
    with setting(LAB + KEY + "quotes"):
        return {_digest(text): _triangle(text)}


def _triangle(text: str) -> Triangle:
    return _parsed.get(_digest(text), lambda: parse_triangle(text))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def _seed(text: str) -> int:
    if not (text.isdecimal() and len(text) < 19):
        raise InputError(f"{shown(text)} cannot be a seed. Give a whole number, 0 or more.")
    return int(text)


def _terms(form: Calculation, triangle: Triangle) -> dict[str, Any]:
    terms: dict[str, Any] = {"ranges": {}}
    for n, (pair, usual) in enumerate(usual_ranges(triangle).items(), 1):
        form.hint(f"{KEY}range{n}", f"{usual[0]:g}, {usual[1]:g} in {pair}")
        terms["ranges"][pair] = form.optional(f"{KEY}range{n}", parse_range) or usual
    for name, (allowed, default) in NUMBERS.items():
        form.hint(KEY + name, f"{default:g}")
        terms[name] = form.read(KEY + name, allowed.parse, str(default))
    with setting(LAB + KEY + "fixings"):
        check_terms(triangle, terms)
    return terms
