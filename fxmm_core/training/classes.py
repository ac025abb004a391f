"""Classes and players in the database. Each is reached by a secret that only its owner holds."""

import secrets
from collections.abc import Sequence
from sqlite3 import Connection, Row
from typing import Any

from fxmm_core.support.errors import InputError
from fxmm_core.training import games
from fxmm_core.training.names import checked_name

MOST_TRAINEES, MOST_LESSONS = 200, 20
_CODE_LETTERS = "ABCDEFGHJKMNPQRSTUVWXYZ23456789"  # none that looks like another
_CODE_LENGTH = 6


def create(database: Connection, name: str, setups: Sequence[str], *, coach: bool) -> str:
    """Create a class and return the instructor's key. Its trainees share each lesson's seed."""
    code, key = "", games.new_token()
    while not code or database.execute("SELECT 1 FROM classes WHERE code = ?", (code,)).fetchone():
        code = "".join(secrets.choice(_CODE_LETTERS) for _ in range(_CODE_LENGTH))
    class_id = database.execute(
        "INSERT INTO classes (key, code, name, coach) VALUES (?, ?, ?, ?)",
        (key, code, checked_name(name, "the class"), coach),
    ).lastrowid
    for text in setups:
        database.execute(
            "INSERT INTO assignments (class, setup, seed) VALUES (?, ?, ?)",
            (class_id, games.store_setup(database, text), games.new_seed()),
        )
    return key


def class_of(database: Connection, key: str) -> Row:
    row: Row | None = database.execute("SELECT * FROM classes WHERE key = ?", (key,)).fetchone()
    if row is None:
        raise InputError("This server has no such class. Use the whole of the instructor's link.")
    return row


def player_of(database: Connection, token: str) -> Row | None:
    row: Row | None = database.execute(
        """SELECT players.id, class, code, classes.name AS class_name
           FROM players LEFT JOIN classes ON classes.id = class WHERE token = ?""",
        (token,),
    ).fetchone()
    return row


def lone_player(database: Connection, token: str) -> int:
    """Return the id of a player who is in no class, adding them if they are new."""
    database.execute("INSERT OR IGNORE INTO players (token, name) VALUES (?, '')", (token,))
    player = player_of(database, token)
    if player is None or player["class"] is not None:
        raise InputError("A trainee in a class plays its lessons. Choose one of those.")
    return int(player["id"])


def assignments(database: Connection, class_id: int) -> list[dict[str, Any]]:
    """List a class's lessons. Each one's `lesson` is the name under which its games are stored."""
    rows = database.execute(
        f"""SELECT 'class/' || assignments.id AS lesson, setup, seed, {games.DESK_OF_SETUP} AS desk,
                  json_extract(text, '$.title') AS title, json_extract(text, '$.goal') AS goal,
                  json_extract(text, '$.pass_mark') AS pass_mark,
                  json_extract(text, '$.ticks') AS ticks, json_extract(text, '$.days') AS days
           FROM assignments JOIN setups ON setups.id = setup WHERE class = ?
           ORDER BY assignments.id""",
        (class_id,),
    )
    return [dict(row) for row in rows]


def start_assigned(database: Connection, token: str, lesson: str) -> str:
    if (player := player_of(database, token)) is None:
        raise InputError(
            "Your instructor may have removed you from this class, or replaced your link. Ask them."
        )
    return start_for(database, player["id"], player["class"], lesson)


def start_for(database: Connection, player: int, class_id: int, lesson: str) -> str:
    """Start a class's lesson, or resume it, so that nobody can look at the tape and start again."""
    for game in games_of(database, player):
        if game["lesson"] == lesson and game["score"] is None:
            return str(game["token"])
    for each in assignments(database, class_id):
        if each["lesson"] == lesson:
            return games.start(database, player, lesson, each["setup"], each["seed"])
    raise InputError("Your class has no such lesson. Reload the page.")


def games_of(database: Connection, player: int) -> list[Row]:
    """List a player's games, earliest first, leaving out practice."""
    return database.execute(
        """SELECT token, lesson, tick, score, started,
                  CASE WHEN score IS NULL THEN 1.0 * tick / json_extract(text, '$.ticks') ELSE 1 END
                  AS progress
           FROM games JOIN setups ON setups.id = setup WHERE player = ? AND NOT practice
           ORDER BY games.id""",
        (player,),
    ).fetchall()
