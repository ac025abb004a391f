"""Who is in a class. A trainee is known by a secret token, and never by their name."""

import secrets
from collections.abc import Sequence
from itertools import chain, count
from sqlite3 import Connection

from fxmm_core.support.errors import InputError, shown
from fxmm_core.training import classes, games
from fxmm_core.training.names import checked_name, folded


def names_in(database: Connection, class_id: int) -> dict[int, str]:
    """Return the trainees' names by player id. An older class may repeat one, which is numbered."""
    names: dict[int, str] = {}
    taken: set[str] = set()
    for player, name in database.execute(
        "SELECT id, name FROM players WHERE class = ? ORDER BY id", (class_id,)
    ):
        candidates = chain([name], (f"{name} ({number})" for number in count(2)))
        names[player] = next(each for each in candidates if folded(each) not in taken)
        taken.add(folded(names[player]))
    return names


def join(database: Connection, code: str, name: str, token: str, held: Sequence[str] = ()) -> str:
    """Add a trainee to a class, or recognise one, and return their token.

    The browser chooses `token`, so a repeated request joins once. `held` are its earlier tokens.
    """
    typed = "".join(code.upper().replace("-", "").split())
    row = database.execute("SELECT id FROM classes WHERE code = ?", (typed,)).fetchone()
    if row is None:
        raise InputError(f"No class has the code {shown(code)}. Ask your instructor for it.")
    name, names = checked_name(name, "yourself"), names_in(database, row["id"])
    players = {each: classes.player_of(database, each) for each in (token, *held)}
    own = {each: names[it["id"]] for each, it in players.items() if it and it["id"] in names}
    for each, known in own.items():
        if each == token or folded(known) == folded(name):
            return each
    if own:
        raise InputError(
            f"This browser is signed in to this class as {next(iter(own.values()))}. "
            "If you are someone else, sign out first."
        )
    if folded(name) in map(folded, names.values()):
        raise InputError(
            f"{name} has already joined this class. If that is you, open your own link, or ask "
            "your instructor for a new one. If it is not, add to your name."
        )
    if len(names) >= classes.MOST_TRAINEES:
        raise InputError(
            f"This class is full, at {classes.MOST_TRAINEES}. Ask your instructor for another."
        )
    if players[token]:
        raise InputError("The page's secret is already in use. Reload it, and join again.")
    database.execute(
        "INSERT INTO players (token, class, name) VALUES (?, ?, ?)", (token, row["id"], name)
    )
    return token


def rename(database: Connection, key: str, player: int, name: str) -> None:
    others, name = _classmates(database, key, player), checked_name(name, "the trainee")
    if folded(name) in map(folded, others):
        raise InputError(f"Another trainee is called {name}. Choose a different name.")
    database.execute("UPDATE players SET name = ? WHERE id = ?", (name, player))


def relink(database: Connection, key: str, player: int) -> str:
    """Give a trainee a new token, and return it. Their old link and their games' links stop."""
    _classmates(database, key, player)
    token = secrets.token_hex(16)  # as a browser writes one
    database.execute("UPDATE players SET token = ? WHERE id = ?", (token, player))
    for (game,) in database.execute("SELECT id FROM games WHERE player = ?", (player,)).fetchall():
        database.execute("UPDATE games SET token = ? WHERE id = ?", (games.new_token(), game))
    return token


def remove(database: Connection, key: str, player: int) -> None:
    """Take a trainee out of a class, and erase their name.

    Their rows stay, with tokens that nobody holds. SQLite would give a deleted row's id to the
    next trainee, whom a page that is out of date could then change by mistake.
    """
    relink(database, key, player)
    database.execute("UPDATE players SET class = NULL, name = '' WHERE id = ?", (player,))


def _classmates(database: Connection, key: str, player: int) -> list[str]:
    """Return the other trainees' names. It refuses a player who is not in this key's class."""
    names = names_in(database, classes.class_of(database, key)["id"])
    if names.pop(player, None) is None:
        raise InputError("This class has no such trainee any more. Choose one on its leaderboard.")
    return list(names.values())
