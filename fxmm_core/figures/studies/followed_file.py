"""The line that says which book a ticket is of, and how old that is."""

from fxmm_core.figures.common.text import duration
from fxmm_core.parsing.following import FileState


def file_status(state: FileState) -> str:
    if not state.last:
        return f"No book yet from {state.name}: {state.fault}."
    age = state.age or 0
    ago = f"{age / 86_400:,.0f} days ago" if age > 172_800 else f"{duration(age)} ago"
    if state.fault:
        return f"OLD BOOK, written {ago}. {state.name} is not current: {state.fault}."
    return f"Following {state.name}, written {ago}."
