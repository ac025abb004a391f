"""What an instructor sees of a class. It holds no token, so it lets nobody act in a game."""

import json
from collections import Counter
from sqlite3 import Connection
from typing import Any

import pandas as pd

from fxmm_core.support.errors import InputError
from fxmm_core.training import classes, games, roster

_COLUMNS = "trainee name lesson attempt started progress score pass_mark passed coach_share"
_TOTALS = "skill luck pnl currency"


def standings(database: Connection, key: str) -> dict[str, Any]:
    """Return a class's leaderboard. It adds up first attempts, as later ones have seen the tape."""
    class_ = classes.class_of(database, key)
    lessons = classes.assignments(database, class_["id"])
    attempts = _attempts(database, class_["id"])
    trainees: list[dict[str, Any]] = []
    for player, name in roster.names_in(database, class_["id"]).items():
        cells = [attempts.get((player, lesson["lesson"]), []) for lesson in lessons]
        total = sum(cell[0]["score"] or 0 for cell in cells if cell)
        passed = sum(any(each["passed"] for each in cell) for cell in cells)
        scores = {"total": round(total, 1), "passed": passed, "lessons": cells}
        trainees.append({"number": player, "name": name} | scores)
    trainees.sort(key=lambda each: -each["total"])
    for each in trainees:
        each["rank"] = 1 + sum(other["total"] > each["total"] for other in trainees)
    return {
        "name": class_["name"],
        "code": class_["code"],
        "lessons": [{"title": each["title"], "pass_mark": each["pass_mark"]} for each in lessons],
        "trainees": trainees,
        "mistakes": _common_mistakes(attempts),
    }


def results(database: Connection, key: str) -> pd.DataFrame:
    """Return a table with a row for each attempt, and one for each trainee who has made none."""
    class_id = classes.class_of(database, key)["id"]
    attempts = _attempts(database, class_id)
    lessons = [each["lesson"] for each in classes.assignments(database, class_id)]
    rows: list[dict[str, Any]] = []
    for number, (player, name) in enumerate(roster.names_in(database, class_id).items(), 1):
        own = [each for lesson in lessons for each in attempts.get((player, lesson), [])]
        rows += [
            {"trainee": number, "name": name} | each | _amounts(database, each)
            for each in own or [{}]
        ]
    mistakes = dict.fromkeys(name for row in rows for name in row.get("mistakes", ()))
    return pd.DataFrame(rows, columns=[*_COLUMNS.split(), *mistakes, *_TOTALS.split()])


def _amounts(database: Connection, attempt: dict[str, Any]) -> dict[str, Any]:
    if attempt.get("score") is None:
        return {}
    debrief = games.stored_debrief(database, attempt["game"])
    amounts = {kind: sum(debrief[kind].values()) for kind in ("skill", "luck")}
    amounts |= {"pnl": debrief["players"]["you"]["pnl"], **attempt["mistakes"]}
    return {"currency": debrief["reference"]} | {key: round(x) for key, x in amounts.items()}


def debrief_in_class(database: Connection, key: str, game: int) -> tuple[str, dict[str, Any]]:
    """Return the trainee's name and the debrief, for a game of the instructor's class."""
    names = roster.names_in(database, classes.class_of(database, key)["id"])
    row = database.execute("SELECT player FROM games WHERE id = ?", (game,)).fetchone()
    if row is None or row["player"] not in names:
        raise InputError("This class has no such game. Open one from its leaderboard.")
    return names[row["player"]], games.stored_debrief(database, game)


def _attempts(database: Connection, class_id: int) -> dict[tuple[int, str], list[dict[str, Any]]]:
    lessons = {each["lesson"]: each for each in classes.assignments(database, class_id)}
    attempts: dict[tuple[int, str], list[dict[str, Any]]] = {}
    for game in database.execute(
        """SELECT games.id, player, lesson, started, tick, coached_ticks, score, mistakes
           FROM games JOIN players ON players.id = player WHERE class = ? AND NOT practice
           ORDER BY games.id""",
        (class_id,),
    ):
        lesson, score = lessons[game["lesson"]], game["score"]
        earlier = attempts.setdefault((game["player"], game["lesson"]), [])
        mark = lesson["pass_mark"]
        earlier.append(
            {
                "game": game["id"],
                "lesson": lesson["title"],
                "attempt": len(earlier) + 1,
                "started": game["started"],
                "progress": game["tick"] / lesson["ticks"],
                "score": score,
                "pass_mark": mark,
                "passed": None if score is None or mark is None else score >= mark,
                "coach_share": min(game["coached_ticks"] / max(game["tick"], 1), 1.0),
                "mistakes": json.loads(game["mistakes"] or "{}"),
            }
        )
    return attempts


def _common_mistakes(attempts: dict[tuple[int, str], list[dict[str, Any]]]) -> list[dict[str, Any]]:
    """Rank mistakes by their mean share of a game's costs, so that one disaster cannot dominate."""
    finished = [each["mistakes"] for cell in attempts.values() for each in cell if each["mistakes"]]
    shares: dict[str, float] = {}
    for costs in finished:
        for name, cost in costs.items():
            shares[name] = shares.get(name, 0) + cost / (sum(costs.values()) or 1) / len(finished)
    worst = Counter(max(costs, key=costs.__getitem__) for costs in finished)
    ranked = sorted(shares.items(), key=lambda item: -item[1])
    return [
        {"name": name, "share": share, "games": worst[name]}
        for name, share in ranked
        if share >= 0.005
    ]
