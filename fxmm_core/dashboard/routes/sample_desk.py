"""The route that gives the synthetic desk's three files."""

from functools import cache

from flask import Blueprint, Response

from fxmm_core.review.desk.synthetic import as_files, synthetic_desk

sample_desk_routes = Blueprint("sample_desk", __name__, url_prefix="/_fxmm/sample-desk")


@cache
def _texts() -> dict[str, str]:
    return {name: table.to_csv(index=False) for name, table in as_files(synthetic_desk()).items()}


@sample_desk_routes.get("/<any(fills, hedges, mids):name>.csv")
def download(name: str) -> Response:
    headers = {"Content-Disposition": f"attachment; filename=synthetic-{name}.csv"}
    return Response(_texts()[name], mimetype="text/csv", headers=headers)
