"""Refuses the requests that another site's page makes through a user's browser.

There is no login, so a page elsewhere could otherwise post to the app, or point its own name at
127.0.0.1 (DNS rebinding) and read the answers too.
"""

import ipaddress
import logging
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from flask import Response, request

from fxmm_core.dashboard.routes.answers import refusal
from fxmm_core.support.errors import InputError, shown

_READING_METHODS = ("GET", "HEAD", "OPTIONS")
_USUAL_PORTS = {"http": 80, "https": 443}
_HOST = re.compile(r"(?:([\w-][\w.-]*?)\.?|\[([0-9a-f:.]+)\])(?::(\d{1,5}))?", re.ASCII)
_REMEDY = "start fxmm with --allow-host and that name, or set FXMM_ALLOW_HOST"


class Host(NamedTuple):
    name: str
    port: int | None


def parse_hosts(texts: Iterable[str], place: str) -> tuple[Host, ...]:
    """Read host names, each with a port or without, and with commas between several."""
    hosts = []
    for text in " ".join(texts).replace(",", " ").split():
        if (host := _host_in(text)) is None:
            raise InputError(
                f"{place}: {shown(text)} is not a host name. Write it like desk.example.com or "
                "desk.example.com:8443."
            )
        hosts.append(host)
    return tuple(hosts)


def is_loopback(name: str) -> bool:
    try:
        address = ipaddress.ip_address(name)
    except ValueError:
        return name == "localhost" or name.endswith(".localhost")
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


@dataclass(frozen=True)
class Guard:
    """Checks each request before any route sees it.

    `allowed` holds the server's other names. `on_loopback` is None under a WSGI host, which does
    not say where it listens, and the address that a request comes from then decides.
    """

    allowed: tuple[Host, ...] = ()
    on_loopback: bool | None = None

    def check(self) -> Response | None:
        if self._has_foreign_host():
            message = (
                f"fxmm does not answer to the name {shown(request.headers['Host'])}. Open it as "
                f"localhost, or {_REMEDY}."
            )
        elif request.method not in _READING_METHODS and self._is_cross_site():
            message = (
                f"fxmm refused a request from another site, {shown(request.origin or 'unnamed')}. "
                f"If that is your proxy, have it pass on the Host header, or {_REMEDY}."
            )
        else:
            return None
        _log_once(message)
        if request.method in _READING_METHODS:
            return Response(message, 403, mimetype="text/plain")
        response = refusal(InputError(message))
        response.status_code = 403
        return response

    def _has_foreign_host(self) -> bool:
        on_loopback = self.on_loopback
        if on_loopback is None:
            on_loopback = is_loopback(request.remote_addr or "")
        if not on_loopback or "Host" not in request.headers:
            return False
        if (host := _host_in(request.headers["Host"])) is None:
            return True
        # A rebound name must carry this server's port to reach it. A proxy's name has its own.
        port = host.port or _USUAL_PORTS["http"]
        is_direct = str(port) == request.environ.get("SERVER_PORT")
        return is_direct and not (is_loopback(host.name) or self._allows(host.name, port))

    def _is_cross_site(self) -> bool:
        # The browser's own verdict holds behind any proxy, but comes only over HTTPS or loopback.
        if site := request.headers.get("Sec-Fetch-Site"):
            return site not in ("same-origin", "none")
        if request.origin is None:  # a script, since a browser names the origin of every post
            return False
        scheme, _, rest = request.origin.partition("://")
        if scheme not in _USUAL_PORTS or (origin := _host_in(rest)) is None:  # such as "null"
            return True
        usual, own = _USUAL_PORTS[scheme], _host_in(request.headers.get("Host", ""))
        name, port = origin.name, origin.port or usual
        is_own = own is not None and (own.name, own.port or usual) == (name, port)
        return not (is_own or self._allows(name, port))

    def _allows(self, name: str, port: int) -> bool:
        return Host(name, port) in self.allowed or Host(name, None) in self.allowed


def _host_in(text: str) -> Host | None:
    found = _HOST.fullmatch(text.lower())
    return Host(found[1] or found[2], int(found[3]) if found[3] else None) if found else None


@lru_cache(100)
def _log_once(message: str) -> None:
    """Tell whoever runs the server, since behind a wrong proxy the page only stays empty."""
    logging.getLogger(__name__).warning(message)
