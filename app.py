"""The dashboard for any WSGI host, such as `waitress-serve --listen 127.0.0.1:8050 app:server`."""

import sys

from fxmm_core.cli import main
from fxmm_core.dashboard.factory import create_app

if __name__ == "__main__":
    sys.exit(main(["serve", *sys.argv[1:]]))

app = create_app()
server = app.server
