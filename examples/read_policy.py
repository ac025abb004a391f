"""Evaluate a policy that `fxmm export` wrote, with the standard library alone.

`python read_policy.py policy.json` checks the file's test vectors. The steps are those of
docs/reference/export-file.md. Markups are in bps, amounts in M of the reference currency,
and rates in M a day.
"""

import json
import math
import sys
from pathlib import Path

AT_LIMIT, TOP_SPEED, TOLERANCE = 1e-9, 1e8, 1e-9


class ExportedPolicy:
    """The policy at a time such as "14:30:05", or with None, at the start of its day."""

    def __init__(self, file, time=None):
        if (file.get("kind"), file.get("format")) != ("fxmm policy", 1):
            raise ValueError("This is not an fxmm policy of format 1.")
        self.file, self.rules, self.curves = file, file["rules"], file["curves"]
        ticks = 2880
        if time and file["clock"]:
            ticks = (seconds(file["clock"]["day_ends"]) - seconds(time)) % 86400 // 30
        self.now = {name: row_at(series, ticks) for name, series in file["series"].items()}

    def markups(self, inventory, pair, tier, size):
        """Return the bid's and the ask's, with None for a side that must not be quoted."""
        y, e, rules = self.vector(inventory), self.legs(pair), self.rules
        client, rung = self.file["pairs"][pair]["tiers"][tier], self.file["sizes"].index(size)
        alpha, beta, markout = (client[key][rung] for key in ("alpha", "beta", "markout"))

        def best(cost):
            return cost + markout + (1 + omega(-1 - alpha - beta * (cost + markout))) / beta

        flat = [0.0] * len(y)
        unskewed = best((self.cost(flat, e, size, 1) + self.cost(flat, e, size, -1)) / 2)
        cap = math.inf if rules["max_skew"] is None else rules["max_skew"]
        skews = [
            client["skew_shown"] * (best(self.cost(y, e, size, s)) - unskewed) for s in (1, -1)
        ]
        both = [unskewed + min(max(skew, -cap), cap) for skew in skews]
        if rules["min_spread"]:
            both = [each + max(rules["min_spread"] - sum(both), 0) / 2 for each in both]
        if rules["never_through_mid"]:
            both = [max(each, 0.0) for each in both]
        fits = [size <= self.room(y, e, side) + AT_LIMIT for side in (1, -1)]
        return [each if ok else None for each, ok in zip(both, fits, strict=True)]

    def hedge(self, inventory, pair):
        """Return the signal, its threshold and the rate. A positive rate buys the base currency."""
        y, e, now = self.vector(inventory), self.legs(pair), self.now
        k, own, axes = now["impact"], self.file["pairs"][pair], range(len(y))
        Ay, curved_slope = times(now["A"], y), self.curved(y)[1]
        g = [curved_slope[i] - 2 * Ay[i] - now["B"][i] for i in axes]
        signal = sum(e[i] * (g[i] + k[i] * y[i] * (1 + 1e-4 * g[i])) for i in axes)
        if not own["hedge"]:
            return signal, None, 0.0
        multiple, phi = now["hedge_cost"][own["index"]], own["hedge"]["phi"]
        psi, eta = multiple * own["hedge"]["psi"], multiple * own["hedge"]["eta"]
        A, B = now.get("clip_A", now["A"]), now.get("clip_B", now["B"])
        fall = 2 * dot(e, times(A, e)) - sum(abs(e[i]) * k[i] * (1 - 1e-4 * B[i]) for i in axes)
        threshold = psi + (self.rules["min_clip"] or 0) * max(fall, 0)
        side = 1 if signal > 0 else -1
        if abs(signal) <= threshold or self.room(y, e, side) <= AT_LIMIT:
            return signal, threshold, 0.0
        pull = (abs(signal) - psi) / ((1 + phi) * eta)
        speed = min(pull, TOP_SPEED**phi) ** (1 / phi) if phi < 1 else pull
        return signal, threshold, side * speed

    def cost(self, y, e, size, side):
        """Return what each M of a trade takes from the book's value. The bid's `side` is 1."""
        Ae, after = times(self.now["A"], e), [y[i] + side * size * e[i] for i in range(len(y))]
        quadratic = side * (2 * dot(y, Ae) + dot(self.now["B"], e)) + size * dot(e, Ae)
        return quadratic + (self.curved(y)[0] - self.curved(after)[0]) / size

    def curved(self, y):
        """Return the part of the book's value that is not quadratic, and its gradient."""
        if not self.curves:
            return 0.0, [0.0] * len(y)
        terms = []  # each is a width, an r, and half the gradient of r
        for ridge in self.curves["ridges"]:
            for centre, width in zip(ridge["centres"], ridge["widths"], strict=True):
                u = dot(ridge["direction"], y) - centre
                terms.append((width, u * u, [u * each for each in ridge["direction"]]))
        bowls = self.curves["bowls"]
        away = [y[i] - bowls["centre"][i] for i in range(len(y))]
        half = [dot(row, away) for row in bowls["metric"]]
        terms += [(width, max(dot(half, away), 0), half) for width in bowls["widths"]]
        value, slope = on_grid(self.curves["grid"], y) if self.curves["grid"] else (0, [0] * len(y))
        for weight, (width, r, half) in zip(self.now["weights"], terms, strict=True):
            root = math.sqrt(width * width + r)
            value -= weight * root
            slope = [slope[i] - weight * half[i] / root for i in range(len(y))]
        return value, slope

    def room(self, y, e, side):
        """Return the most that the position limits let a side deal."""
        limits = [self.rules["position_limits"][code] for code in self.file["currencies"]]
        rooms = [most - side * e[i] * y[i] for i, most in enumerate(limits) if most and e[i]]
        return min(rooms, default=math.inf)

    def legs(self, pair):
        own = self.file["pairs"][pair]
        return self.vector({own["base"]: 1, own["quote"]: -1})

    def vector(self, inventory):
        if unknown := set(inventory) - {*self.file["currencies"], self.file["reference"]}:
            raise ValueError(f"The policy has no currency {min(unknown)}.")
        return [inventory.get(code, 0.0) for code in self.file["currencies"]]


def seconds(time):
    return sum(int(part) * 60 ** (2 - n) for n, part in enumerate(time.split(":")))


def row_at(series, ticks):
    """Return a series' row: the polynomial through the rows of the piece that holds `ticks`."""
    piece = next(piece for piece in series if ticks <= piece["last"])
    kept = piece["ticks"]
    shares = [math.prod((ticks - b) / (a - b) for b in kept if b != a) for a in kept]
    return [dot(shares, column) for column in zip(*piece["rows"], strict=True)]


def omega(x):
    """Solve ω + ln ω = x, by Newton's method on ln ω."""
    log = x if x < 1 else math.log(x)
    for _ in range(8):
        log -= (math.exp(log) + log - x) / (math.exp(log) + 1)
    return math.exp(log)


def on_grid(grid, y):
    """Return the exact method's quadratic B-spline, and its gradient."""
    heights, step, axes = grid["heights"], grid["step"], []
    for axis, nodes in enumerate((len(heights), len(heights[0]))):
        place = min(max(([*y, 0.0][axis] - grid["corner"][axis]) / step, 1), nodes - 2)
        t = place - (node := round(place))
        weights = (0.5 - t) ** 2 / 2, 0.75 - t * t, (0.5 + t) ** 2 / 2
        axes.append((node, weights, ((t - 0.5) / step, -2 * t / step, (t + 0.5) / step)))
    (i, across, across_slope), (j, up, up_slope) = axes

    def blend(first, second):
        return dot(first, [dot(second, row[j - 1 : j + 2]) for row in heights[i - 1 : i + 2]])

    return blend(across, up), [blend(across_slope, up), blend(across, up_slope)][: len(y)]


def dot(a, b):
    return sum(x * y for x, y in zip(a, b, strict=True))


def times(matrix, vector):
    """Multiply by a square matrix that is written out row after row."""
    n = len(vector)
    return [dot(matrix[i * n : (i + 1) * n], vector) for i in range(n)]


def error(found, wanted):
    if found is None or wanted is None:
        return 0.0 if found is wanted else math.inf
    return abs(found - wanted) / max(1, abs(wanted)) if math.isfinite(found) else math.inf


def worst_error(file):
    """Return the largest error over the test vectors. It is relative for a number above 1."""
    errors = []
    for vector in file["vectors"]:
        policy, book = ExportedPolicy(file, vector["time"]), vector["inventory"]
        for quote in vector["quotes"]:
            for rung, size in enumerate(file["sizes"]):
                wanted = quote["bid_markups"][rung], quote["ask_markups"][rung]
                errors += map(
                    error, policy.markups(book, quote["pair"], quote["tier"], size), wanted
                )
        for hedge in vector["hedges"]:
            wanted = hedge["signal"], hedge["threshold"], hedge["rate"]
            errors += map(error, policy.hedge(book, hedge["pair"]), wanted)
    return max(errors)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Name the file that fxmm export wrote: python read_policy.py policy.json")
    exported = json.loads(Path(sys.argv[1]).read_text("utf-8"))
    worst = worst_error(exported)
    verdict = "match" if worst <= TOLERANCE else "DO NOT match"
    print(f"{len(exported['vectors'])} vectors {verdict}. The largest error is {worst:.1e}.")
    sys.exit(worst > TOLERANCE)
