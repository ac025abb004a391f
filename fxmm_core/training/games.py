"""Games in the database: starting one, moving its clock, and recording its actions."""

import hashlib
import json
import secrets
from sqlite3 import Connection, Row
from typing import Any, TypeVar

from pydantic import BaseModel, TypeAdapter

from fxmm_core.support.errors import InputError

T = TypeVar("T")

TICKS_PER_SECOND = 2
DESK_OF_SETUP = "coalesce(json_extract(text, '$.desk'), 'spot')"
_AWAY_SECONDS = 5.0  # a game pauses when its browser has been silent for this long
_MOST_ACTIONS = 20_000
_LEAD_IN_TICKS = 4  # a replay starts this long before the tick that was chosen


def new_token() -> str:
    return secrets.token_urlsafe(18)


def new_seed() -> int:
    """Draw a tape's seed. It must stay on the server, since the whole tape follows from it."""
    return secrets.randbits(62)


def store_setup(database: Connection, text: str) -> str:
    """Store a lesson's text once, and return its hash as its id."""
    id_ = hashlib.sha256(text.encode()).hexdigest()
    database.execute("INSERT OR IGNORE INTO setups VALUES (?, ?)", (id_, text))
    return id_


def setup_text(database: Connection, id_: str) -> str:
    return str(database.execute("SELECT text FROM setups WHERE id = ?", (id_,)).fetchone()[0])


def desk_of(database: Connection, token: str) -> str:
    query = f"SELECT {DESK_OF_SETUP} FROM setups WHERE id = ?"
    return str(database.execute(query, (game_of(database, token)["setup"],)).fetchone()[0])


def start(
    database: Connection, player: int, lesson: str, setup: str, seed: int, *, practice: bool = False
) -> str:
    database.execute(
        "INSERT INTO games (token, player, lesson, setup, seed, practice) "
        "VALUES (?, ?, ?, ?, ?, ?)",
        (token := new_token(), player, lesson, setup, seed, practice),
    )
    return token


def game_of(database: Connection, token: str) -> Row:
    game: Row | None = database.execute(
        """SELECT games.id, games.token, player, lesson, setup, seed, practice, tick, clock, speed,
                  games.coach, coached_ticks, score, class, coalesce(classes.coach, 1) AS may_coach
           FROM games JOIN players ON players.id = player LEFT JOIN classes ON classes.id = class
           WHERE games.token = ?""",
        (token,),
    ).fetchone()
    if game is None:
        raise InputError(
            "This link opens no game. In a class, your instructor may have removed you or replaced "
            "your link, so ask them. Otherwise check the link, or start a game from Lessons."
        )
    return game


def replay_from(database: Connection, token: str, tick: int) -> str:
    """Start a practice game on the same tape, with the same actions until just before `tick`."""
    old = game_of(database, token)
    if old["score"] is None:
        raise InputError("Only a finished game can be replayed. Finish this one first.")
    new = start(database, old["player"], old["lesson"], old["setup"], old["seed"], practice=True)
    id_, tick = game_of(database, new)["id"], max(0, min(tick, old["tick"]) - _LEAD_IN_TICKS)
    database.execute("UPDATE games SET tick = ? WHERE id = ?", (tick, id_))
    database.execute(
        "INSERT INTO actions SELECT ?, number, id, tick, body FROM actions "
        "WHERE game = ? AND tick < ?",
        (id_, old["id"], tick),
    )
    return new


def record(database: Connection, game: Row, id_: str, action: BaseModel, tick: int) -> None:
    """Store an action, unless the game already has one with this id."""
    last = "SELECT coalesce(max(number), 0) FROM actions WHERE game = ?"
    if (number := database.execute(last, (game["id"],)).fetchone()[0]) >= _MOST_ACTIONS:
        raise InputError(f"A game takes {_MOST_ACTIONS:,} actions. Play it out as it stands.")
    database.execute(
        "INSERT OR IGNORE INTO actions VALUES (?, ?, ?, ?, ?)",
        (game["id"], number + 1, id_, tick, action.model_dump_json()),
    )


def is_recorded(database: Connection, game: Row, id_: str) -> bool:
    rows = database.execute("SELECT 1 FROM actions WHERE game = ? AND id = ?", (game["id"], id_))
    return rows.fetchone() is not None


def actions_after(
    database: Connection, game: Row, count: int, kind: TypeAdapter[T]
) -> list[tuple[int, T]]:
    rows = database.execute(
        "SELECT tick, body FROM actions WHERE game = ? AND number > ? ORDER BY number",
        (game["id"], count),
    )
    return [(tick, kind.validate_json(body)) for tick, body in rows]


def run_clock(game: Row, now: float) -> tuple[int, float | None]:
    """Return the present tick, and the time at which it began, which is None during a pause."""
    tick, clock, rate = game["tick"], game["clock"], TICKS_PER_SECOND * game["speed"]
    if clock is None or not 0 <= now - clock <= _AWAY_SECONDS:
        return tick, None
    passed = int((now - clock) * rate)
    return tick + passed, clock + passed / rate


def set_clock(
    database: Connection,
    game: Row,
    tick: int,
    clock: float | None,
    speed: float,
    coach: bool | None,
) -> bool:
    """Store the clock, the speed and the coach's switch, and return whether the coach is on."""
    coach = bool((game["coach"] if coach is None else coach) and game["may_coach"])
    if (tick, clock, speed, coach) != (game["tick"], game["clock"], game["speed"], game["coach"]):
        # Advice that was read on a stopped clock counts as one tick.
        coached = game["coach"] * max(tick - game["tick"], not coach)
        database.execute(
            """UPDATE games SET tick = ?, clock = ?, speed = ?, coach = ?,
                                coached_ticks = coached_ticks + ? WHERE id = ?""",
            (tick, clock, speed, coach, coached, game["id"]),
        )
    return coach


def finish(database: Connection, game: Row, debrief: dict[str, Any]) -> None:
    """Store a game's score and debrief. They are final: a second call changes nothing."""
    mistakes, text = json.dumps(debrief["mistakes"]), json.dumps(debrief, allow_nan=False)
    database.execute(
        "UPDATE games SET score = ?, mistakes = ?, debrief = ? WHERE id = ? AND score IS NULL",
        (debrief["score"], mistakes, text, game["id"]),
    )


def set_coached_ticks(database: Connection, game: Row, ticks: int) -> None:
    """Replace the count that `set_clock` keeps, for a desk that does not advise by the clock."""
    query = "UPDATE games SET coached_ticks = :ticks WHERE id = :id AND coached_ticks != :ticks"
    database.execute(query, {"ticks": ticks, "id": game["id"]})


def stored_debrief(database: Connection, game: int) -> dict[str, Any]:
    """Return a finished game's debrief, with `coached` if any advice was shown."""
    query = "SELECT debrief, coached_ticks FROM games WHERE id = ?"
    text, coached_ticks = database.execute(query, (game,)).fetchone()
    if text is None:
        raise InputError("This game is not finished, so it has no debrief. Resume it from Lessons.")
    return dict(json.loads(text), coached=coached_ticks > 0)
