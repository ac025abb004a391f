"""A game's market days and client requests. All of it follows from the lesson and a seed."""

from dataclasses import dataclass
from string import ascii_uppercase

import numpy as np

from fxmm_core.options.pricing import vanilla
from fxmm_core.training.derivatives.clients import (
    CLIENT_SHARES,
    RIVAL_MEDIAN,
    RIVAL_SIGMA,
    ClientRequest,
)
from fxmm_core.training.derivatives.lesson import TENORS, DerivativesLesson
from fxmm_core.training.derivatives.market import MarketDay, draw_days
from fxmm_core.training.derivatives.pad import on_tick

_SIZES = (12, 60)  # M
_FURTHEST_STRIKE = 0.8  # standard deviations
_LEAST_PATIENCE = 0.7  # of the lesson's


@dataclass(frozen=True)
class DerivativesTape:
    lesson: DerivativesLesson
    days: tuple[MarketDay, ...]
    requests: dict[int, ClientRequest]  # by step

    @classmethod
    def drawn(cls, lesson: DerivativesLesson, seed: int) -> "DerivativesTape":
        market, clients = np.random.default_rng(seed).spawn(2)
        tape = cls(lesson, draw_days(lesson, market), {})
        for step in range(lesson.steps):
            if step % lesson.steps_a_day:
                tape.requests[step] = tape._request(step // lesson.steps_a_day, clients)
        return tape

    def expiry(self, day: MarketDay, tenor: str) -> int:
        """Return a tenor's expiry date. One within the game rolls forward to a market day."""
        due = day.date + TENORS[tenor]
        return next((each.date for each in self.days if each.date >= due), due)

    def _request(self, day_number: int, random: np.random.Generator) -> ClientRequest:
        lesson, day = self.lesson, self.days[day_number]
        product, tenor = str(random.choice(lesson.products)), str(random.choice(lesson.tenors))
        expiry, strike = self.expiry(day, tenor), None
        if product != "forward" and random.random() < 0.6:
            pad = day.pad(expiry)
            stdev = vanilla.stdev(pad.conditions(day.vols[0]))
            log_moneyness = random.uniform(-_FURTHEST_STRIKE, _FURTHEST_STRIKE) * stdev
            strike = on_tick(pad.forward.mid * float(np.exp(log_moneyness)), 10 * day.tick)
        laps, letter = divmod(len(self.requests), len(ascii_uppercase))
        return ClientRequest(
            client=f"Client {ascii_uppercase[letter]}{laps + 1 if laps else ''}",
            day=day_number,
            product=product,
            tenor=tenor,
            expiry=expiry,
            notional=1e6 * int(random.integers(*_SIZES)),
            strike=strike,
            side=int(random.choice([-1, 1])),
            two_way=bool(random.random() < 0.5),
            client_type=str(random.choice(list(CLIENT_SHARES), p=list(CLIENT_SHARES.values()))),
            patience=round(lesson.patience * random.uniform(_LEAST_PATIENCE, 1)),
            rival_markup=float(RIVAL_MEDIAN * np.exp(RIVAL_SIGMA * random.standard_normal())),
        )
