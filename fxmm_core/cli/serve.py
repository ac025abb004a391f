"""Start the app, and open it in your browser.

It runs until you press Ctrl+C. By default only this computer can reach it. It has no login, so to
serve a team, put it behind a proxy that has one.

Example: fxmm serve eurusd --port 8060
"""

import json
import logging
import os
import socket
import sys
import threading
import webbrowser
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack, nullcontext, suppress

from fxmm_core.cli.common import MARKET_HELP, add_common_arguments, add_scheduler, market_of
from fxmm_core.cli.following import add_stale_after, followed_file
from fxmm_core.support.errors import InputError
from fxmm_core.support.signals import exit_on_signals

_EVERY_INTERFACE = {"0.0.0.0": "127.0.0.1", "::": "::1"}
_CONNECTIONS = 1_500  # each browser in a class of 200 holds up to six
_OTHER_FILES = 100
_LONGEST_HEAD = 2_200_000  # the longest address that a browser sends, with its headers


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("market", metavar="MARKET", nargs="?", default="five", help=MARKET_HELP)
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        help="the address to listen on (default: 127.0.0.1, which is this computer alone)",
    )
    parser.add_argument(
        "--port",
        type=int,
        default=8050,
        help="the port to listen on; 0 picks a free one (default: 8050)",
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument(
        "--prefix",
        default="",
        help="the path under which a proxy serves the app, such as /tools/fxmm",
    )
    parser.add_argument(
        "--allow-host",
        action="append",
        default=[],
        metavar="NAME",
        help="another host name by which browsers reach the app, such as a proxy's. Repeat "
        "it for more",
    )
    parser.add_argument(
        "--positions",
        metavar="FILE",
        help="a file of positions that another system keeps up to date. The Ticket page "
        "follows it, and shows it to everyone who opens the app",
    )
    add_stale_after(parser)
    add_common_arguments(parser)
    add_scheduler(parser)


def run(options: Namespace) -> None:
    exit_on_signals()

    import waitress

    from fxmm_core.dashboard.app.factory import close_app, create_app, parse_prefix
    from fxmm_core.dashboard.app.guard import Guard, Host, is_loopback, parse_hosts
    from fxmm_core.dashboard.forms.ticket_book import FOLLOWED
    from fxmm_core.dashboard.scenario.link import link_to_source
    from fxmm_core.dealer.solvers import chosen_method, riccati_policy
    from fxmm_core.parsing.sources import MOST_UPLOAD_BYTES
    from fxmm_core.support.clusters import cluster

    prefix = parse_prefix(options.prefix, "--prefix")
    allowed = parse_hosts(options.allow_host, "--allow-host")
    allowed += parse_hosts([os.environ.get("FXMM_ALLOW_HOST", "")], "FXMM_ALLOW_HOST")
    warnings = riccati_policy(market := market_of(options)).warnings
    method = chosen_method(market, options.method)
    start = link_to_source(options.market)
    if options.gamma is not None:
        start["gamma"] = options.gamma
    if method != market.method:
        start["method"] = method
    if options.stale_after is not None and options.positions is None:
        raise InputError("--stale-after is for a followed file. Add --positions FILE.")
    positions = None if options.positions is None else followed_file(options)
    workers = cluster(options.scheduler) if options.scheduler else nullcontext()
    with _listen(options.host, options.port) as listener, workers as executor, ExitStack() as stack:
        # The name that it was told to listen on is its own, even if that is not localhost.
        host, port = listener.getsockname()[:2]
        guard = Guard((*allowed, Host(options.host.lower(), port)), is_loopback(host))
        app = create_app(start, executor, options.data_dir, prefix, guard)
        stack.callback(close_app, app)
        if positions:
            app.server.config[FOLLOWED] = positions
            stack.enter_context(positions.in_background())
        stack.enter_context(suppress(KeyboardInterrupt, SystemExit))  # as waitress does later
        address = f"{_address(listener)}{prefix}/"
        for warning in warnings:
            print(f"fxmm: warning: {warning}", file=sys.stderr)
        greeting = f"fxmm is running at {address} (Ctrl+C stops it)"
        print(json.dumps({"url": address, "warnings": warnings}) if options.json else greeting)
        if not options.no_browser and _has_screen():
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        logging.getLogger("waitress").setLevel(logging.WARNING)
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        waitress.serve(
            app.server,
            sockets=[listener],
            url_prefix=prefix,  # stripped if the proxy has not done so
            threads=16,
            channel_request_lookahead=1,  # so a request can see that its browser has cancelled it
            connection_limit=_most_connections(),
            asyncore_use_poll=True,  # select() fails on a file number above 1023
            max_request_header_size=_LONGEST_HEAD,
            # A body goes to disk whole before the app can refuse it.
            max_request_body_size=2 * MOST_UPLOAD_BYTES,
            recv_bytes=65_536,
        )


def _most_connections() -> int:
    """Raise the limit on open files, and return the connections it allows, at three files each."""
    if sys.platform == "win32":
        return 500  # it has only select(), for 512 sockets
    import resource

    wanted = 3 * _CONNECTIONS + _OTHER_FILES
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    allowed = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    if 0 <= soft < allowed:
        resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))
    return max((allowed - _OTHER_FILES) // 3, 20)


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise InputError(f"--port: {port} is not a port. Give a number from 0 to 65535.")
    if not host.strip():  # which a socket would take for every interface
        raise InputError("--host is empty. Give an address, such as 127.0.0.1.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise InputError(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another --port or --host."
        ) from None


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = _EVERY_INTERFACE.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _has_screen() -> bool:
    """Return whether there is a display. Without one, `webbrowser` takes over the terminal."""
    hints = ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
    return sys.platform in ("darwin", "win32") or any(os.environ.get(name) for name in hints)
