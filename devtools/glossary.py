"""Writes the manual's glossary from the app's own. Run `python -m devtools.glossary`."""

from fxmm_core.dashboard.controls.glossary import FOR_TRAINEES, glossary

_OPENING = (
    "# Glossary\n\n"
    "The app explains these in place, under a dotted line. **Dashboard** and **Lessons** add "
    "everyday words.\n"
)


def page() -> str:
    """Return the Markdown of the page."""
    sections = [
        f"## {heading}\n\n" + "".join(f"- **{term}:** {text}\n" for term, text in terms.items())
        for heading, terms in glossary().items()
        if heading != FOR_TRAINEES
    ]
    return "\n".join([_OPENING, *sections])


if __name__ == "__main__":
    print(page(), end="")
