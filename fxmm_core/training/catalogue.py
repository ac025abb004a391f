"""The lessons of both desks, from their TOML files: the bundled ones, and an instructor's own."""

from pathlib import Path

from fxmm_core.dealer.market.limits import MAX_FILE_BYTES
from fxmm_core.dealer.market.read import read_bytes
from fxmm_core.parsing.text import decode_text
from fxmm_core.parsing.toml_text import parse_toml
from fxmm_core.support.errors import FxmmError, InputError, located, shown
from fxmm_core.training.derivatives import lesson as derivatives
from fxmm_core.training.derivatives import lesson_file
from fxmm_core.training.spot import lesson as spot

AnyLesson = spot.SpotLesson | derivatives.DerivativesLesson

FORMAT = 1
_BUNDLED = Path(__file__).with_name("lessons")


def lessons(own_folder: Path) -> tuple[dict[str, AnyLesson], list[str]]:
    """Return the usable lessons by name, and a message for each file that cannot be used."""
    by_name, problems = {}, []
    for prefix, folder in (("", _BUNDLED), ("own/", own_folder)):
        paths = sorted(folder.glob("*.[tT][oO][mM][lL]"))
        for path in (each for each in paths if _is_lesson(each)):
            try:
                by_name[prefix + path.stem] = read_lesson(path)
            except FxmmError as error:
                problems.append(str(error))
    return by_name, problems


def _is_lesson(path: Path) -> bool:
    """Return False for a lesson's market file, and for the hidden copies that editors leave."""
    return not (path.name.startswith(".") or path.stem.lower().endswith(".market"))


def read_lesson(path: Path) -> AnyLesson:
    with located(path.name):
        if len(content := read_bytes(path)) > MAX_FILE_BYTES:
            raise InputError(f"the file is over {MAX_FILE_BYTES / 1e6:g} MB. Shorten it.")
        table = parse_toml(decode_text(content))
        if table.get("format") != FORMAT:
            raise InputError(
                f"this release reads lessons with format = {FORMAT}. Write that first."
            )
        if (desk := table.get("desk", spot.DESK)) == derivatives.DESK:
            return lesson_file.lesson_of(table, path.parent)
        if desk != spot.DESK:
            raise InputError(f'desk: {shown(desk)} is unknown. Write "spot" or "derivatives".')
        return spot.lesson_of(table, path.parent)
