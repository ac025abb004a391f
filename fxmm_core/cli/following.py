"""The flag for a file of positions that another system rewrites, which two commands share."""

import os
import time
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from fxmm_core.dealer.market import limits
from fxmm_core.support.errors import InputError, shown

if TYPE_CHECKING:
    from fxmm_core.parsing.following import FollowedFile

_STALE_AFTER = "120"
_PATIENCE = 2  # seconds to wait at the start for a file that is being replaced


def add_stale_after(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--stale-after",
        metavar="SECONDS",
        help="stop showing an order once the file of positions has gone this long without "
        f"an update (default: {_STALE_AFTER})",
    )


def followed_file(options: Namespace) -> "FollowedFile":
    """Start to follow `--positions`. A path that is wrong from the start is refused."""
    from fxmm_core.parsing.following import LOOK_SECONDS, FollowedFile

    given = _STALE_AFTER if options.stale_after is None else options.stale_after
    file = FollowedFile(options.positions, limits.SECONDS.parse(given, "--stale-after"))
    deadline = time.monotonic() + _PATIENCE
    while not os.path.isfile(file.path):  # noqa: PTH113, since Path.is_file can raise
        if time.monotonic() > deadline or options.positions == "-":
            raise InputError(
                f"--positions: {shown(options.positions)} is not a file that can be followed. "
                "Give the path of one that exists."
            )
        time.sleep(LOOK_SECONDS)
    file.look()
    return file
