"""What a browser asks of a spot game, and how that moves its clock."""

from dataclasses import dataclass
from sqlite3 import Connection, Row
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from fxmm_core.training.games import TICKS_PER_SECOND, run_clock, set_clock
from fxmm_core.training.spot.actions import Action


class SentAction(BaseModel):
    id: Annotated[str, Field(min_length=1, max_length=64)]  # the same when it is sent again
    action: Action


class Turn(BaseModel):
    """All that a browser can ask of its game. Each part is safe to repeat."""

    actions: Annotated[list[SentAction], Field(max_length=200)] = []
    running: bool | None = None
    speed: Literal[0.5, 1, 2, 4] | None = None  # type: ignore[valid-type]
    coach: bool | None = None
    step_from: int | None = None  # play this one tick, if the game is paused there
    finish: bool = False


@dataclass(frozen=True)
class Clock:
    tick: int
    running: bool
    speed: float
    coach: bool
    wait: float  # seconds until the next tick


def move_clock(database: Connection, game: Row, turn: Turn, ticks: int, now: float) -> Clock:
    (tick, clock), speed = run_clock(game, now), turn.speed or game["speed"]
    tick += clock is None and turn.step_from == tick
    if turn.running is not None:
        clock = (now if clock is None else clock) if turn.running else None
    tick = ticks if turn.finish else min(tick, ticks)
    clock = None if tick == ticks else clock
    coach = set_clock(database, game, tick, clock, speed, turn.coach)
    wait = 0 if clock is None else clock + 1 / (TICKS_PER_SECOND * speed) - now
    return Clock(tick, clock is not None, speed, coach, max(wait, 0))
