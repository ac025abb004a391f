"""Where the pages, scripts and styles are, and the routes for those that Dash does not serve."""

from importlib.util import find_spec
from pathlib import Path

from flask import Flask, Response, send_file, send_from_directory

_PACKAGE = Path(__file__).resolve().parents[2]
# A wheel carries `pages` and `assets` inside the package; a checkout has them beside it.
SITE = _PACKAGE / "_site" if (_PACKAGE / "_site").is_dir() else _PACKAGE.parent
_MODULES = SITE / "assets" / "modules"

# Served from the packages that ship them, so that the app needs no network.
_VENDORED = {
    "bootstrap.min.css": ("flask_bootstrap", "static/bootstrap5/css/bootstrap.min.css"),
    "plotly.min.js": ("plotly", "package_data/plotly.min.js"),
}


def add_static_routes(
    server: Flask, prefix: str
) -> tuple[list[str | dict[str, str]], list[str | dict[str, str]]]:
    """Add the routes, and return the stylesheets and the scripts that each page should load."""
    vendored = ", ".join(map(repr, _VENDORED))
    server.add_url_rule(f"/_vendor/<any({vendored}):name>", view_func=_send_vendored)
    server.add_url_rule("/_modules/<version>/<name>", view_func=_send_module)
    bootstrap, plotly = (
        f"{prefix}/_vendor/{name}?m={_vendored_path(name).stat().st_mtime:.0f}"
        for name in _VENDORED
    )
    # Browsers keep scripts for days. An import inherits this path, so all of them renew together.
    version = max(path.stat().st_mtime_ns for path in _MODULES.iterdir())
    main = {"src": f"{prefix}/_modules/{version}/main.mjs", "type": "module"}
    return [bootstrap], [plotly, main]


def _vendored_path(name: str) -> Path:
    package, inside = _VENDORED[name]
    spec = find_spec(package)
    assert spec is not None
    return Path(str(spec.origin)).parent / inside


def _send_vendored(name: str) -> Response:
    return send_file(_vendored_path(name))


def _send_module(version: str, name: str) -> Response:
    return send_from_directory(_MODULES, name, mimetype="text/javascript")
