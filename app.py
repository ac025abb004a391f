"""The dashboard for any WSGI host, such as `waitress-serve --listen 127.0.0.1:8050 app:server`."""

import os
import sys

from fxmm_core.cli import main
from fxmm_core.dashboard.app.factory import create_app, parse_prefix

if __name__ == "__main__":
    sys.exit(main(["serve", *sys.argv[1:]]))

app = create_app(prefix=parse_prefix(os.environ.get("FXMM_PREFIX", ""), "FXMM_PREFIX"))
server = app.server
