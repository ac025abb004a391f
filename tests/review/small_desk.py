"""The files of a desk with one pair, which is quick to simulate. Its toxic client is awkward."""

from devtools.plain_desks import plain_desk
from fxmm_core.review.desk.synthetic import as_files

TOXIC = "=Acme <b>&"


def small_desk_files(folder):
    """Write its fills and mids, and return their paths. It never skews or hedges."""
    tables = as_files(plain_desk(3, fills=3000, clients=6, days=2, step=15, toxic=1))
    names = {"C0": TOXIC, "C1": "Delta"}  # the second is also a term of the glossary
    tables["fills"]["Client"] = tables["fills"]["Client"].astype(str).replace(names)
    paths = [folder / f"{name}.csv" for name in ("fills", "mids")]
    for path in paths:
        tables[path.stem].to_csv(path, index=False)
    return paths
