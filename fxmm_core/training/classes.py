"""Classes and players in the database. Each is reached by a secret that only its owner holds."""

import secrets
from collections.abc import Sequence
from sqlite3 import Connection, Row
from typing import Any

from fxmm_core.support.errors import InputError, shown
from fxmm_core.training import games

MOST_TRAINEES, MOST_LESSONS, LONGEST_NAME = 200, 20, 60
_CODE_LETTERS = "ABCDEFGHJKMNPQRSTUVWXYZ23456789"  # none that looks like another
_CODE_LENGTH = 6


def create(database: Connection, name: str, setups: Sequence[str], *, coach: bool) -> str:
    """Returns the instructor's key. Each lesson gets one seed, so all face the same tape."""
    code, key = "", games.new_token()
    while not code or database.execute("SELECT 1 FROM classes WHERE code = ?", (code,)).fetchone():
        code = "".join(secrets.choice(_CODE_LETTERS) for _ in range(_CODE_LENGTH))
    class_ = database.execute(
        "INSERT INTO classes (key, code, name, coach) VALUES (?, ?, ?, ?)",
        (key, code, checked_name(name, "the class"), coach),
    ).lastrowid
    for text in setups:
        database.execute(
            "INSERT INTO assignments (class, setup, seed) VALUES (?, ?, ?)",
            (class_, games.stored_setup(database, text), games.new_seed()),
        )
    return key


def class_of(database: Connection, key: str) -> Row:
    found: Row | None = database.execute("SELECT * FROM classes WHERE key = ?", (key,)).fetchone()
    if found is None:
        raise InputError("This server has no such class. Use the whole of the instructor's link.")
    return found


def join(database: Connection, code: str, name: str, token: str) -> None:
    """The browser chooses its token, so a repeated request joins once."""
    typed = "".join(code.upper().replace("-", "").split())
    found = database.execute("SELECT id FROM classes WHERE code = ?", (typed,)).fetchone()
    if found is None:
        raise InputError(f"No class has the code {shown(code)}. Ask your instructor for it.")
    others = "SELECT count(*) FROM players WHERE class = ? AND token != ?"
    if database.execute(others, (found["id"], token)).fetchone()[0] >= MOST_TRAINEES:
        raise InputError(
            f"This class is full, at {MOST_TRAINEES}. Ask your instructor for another."
        )
    database.execute(
        "INSERT OR IGNORE INTO players (token, class, name) VALUES (?, ?, ?)",
        (token, found["id"], checked_name(name, "yourself")),
    )


def player_of(database: Connection, token: str) -> Row | None:
    found: Row | None = database.execute(
        """SELECT players.id, class, classes.name AS class_name
           FROM players LEFT JOIN classes ON classes.id = class WHERE token = ?""",
        (token,),
    ).fetchone()
    return found


def names_in(database: Connection, class_: int) -> dict[int, str]:
    """A name that is taken gets a number."""
    names: dict[int, str] = {}
    for player, name in database.execute(
        "SELECT id, name FROM players WHERE class = ? ORDER BY id", (class_,)
    ):
        taken, shown, count = {each.casefold() for each in names.values()}, name, 1
        while shown.casefold() in taken:
            shown = f"{name} ({(count := count + 1)})"
        names[player] = shown
    return names


def lone_player(database: Connection, token: str) -> int:
    database.execute("INSERT OR IGNORE INTO players (token, name) VALUES (?, '')", (token,))
    player = player_of(database, token)
    if player is None or player["class"] is not None:
        raise InputError("A trainee in a class plays its lessons. Choose one of those.")
    return int(player["id"])


def assignments(database: Connection, class_: int) -> list[dict[str, Any]]:
    """A game of one has its `lesson`."""
    rows = database.execute(
        f"""SELECT 'class/' || assignments.id AS lesson, setup, seed, {games.DESK_OF_SETUP} AS desk,
                  json_extract(text, '$.title') AS title, json_extract(text, '$.goal') AS goal,
                  json_extract(text, '$.pass_mark') AS pass_mark,
                  json_extract(text, '$.ticks') AS ticks, json_extract(text, '$.days') AS days
           FROM assignments JOIN setups ON setups.id = setup WHERE class = ?
           ORDER BY assignments.id""",
        (class_,),
    )
    return [dict(row) for row in rows]


def start_assigned(database: Connection, token: str, lesson: str) -> str:
    if (player := player_of(database, token)) is None:
        raise InputError("This server does not know you. Join the class again.")
    return start_for(database, player["id"], player["class"], lesson)


def start_for(database: Connection, player: int, class_: int, lesson: str) -> str:
    """An unfinished game is resumed, so that nobody can look at the tape and start again."""
    for game in games_of(database, player):
        if game["lesson"] == lesson and game["score"] is None:
            return str(game["token"])
    for each in assignments(database, class_):
        if each["lesson"] == lesson:
            return games.start(database, player, lesson, each["setup"], each["seed"])
    raise InputError("Your class has no such lesson. Reload the page.")


def games_of(database: Connection, player: int) -> list[Row]:
    """The earliest first, leaving out practice."""
    return database.execute(
        "SELECT token, lesson, tick, score FROM games "
        "WHERE player = ? AND NOT practice ORDER BY id",
        (player,),
    ).fetchall()


def checked_name(name: str, of: str) -> str:
    name = " ".join(name.split())
    if not (name and name.isprintable() and len(name) <= LONGEST_NAME):
        raise InputError(f"Give {of} a name, of 1 to {LONGEST_NAME} printable characters.")
    return name
