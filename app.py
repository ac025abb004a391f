"""The dashboard for any WSGI host, such as `waitress-serve --listen 127.0.0.1:8050 app:server`."""

import atexit
import os
import sys

from fxmm_core.cli import main
from fxmm_core.support.signals import exit_on_signals

if __name__ == "__main__":
    sys.exit(main(["serve", *sys.argv[1:]]))

exit_on_signals()  # for a host that leaves them alone, as waitress-serve does; before Dash loads

from fxmm_core.dashboard.app.factory import close_app, create_app, parse_prefix  # noqa: E402
from fxmm_core.dashboard.app.guard import Guard, parse_hosts  # noqa: E402

app = create_app(
    prefix=parse_prefix(os.environ.get("FXMM_PREFIX", ""), "FXMM_PREFIX"),
    guard=Guard(parse_hosts([os.environ.get("FXMM_ALLOW_HOST", "")], "FXMM_ALLOW_HOST")),
)
server = app.server
atexit.register(close_app, app)
