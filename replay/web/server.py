"""Listens for browsers."""

import socket
from collections.abc import Callable
from contextlib import suppress

import uvicorn

from ledger.errors import RefusedError
from replay.web.access import Access
from replay.web.app import create_app


def serve(location: str, access: Access, port: int, announce: Callable[[str], None]) -> None:
    """Serve the console until interrupted. `announce` is given the URL as soon as it takes connections."""
    app, is_ipv6 = create_app(location, access), ":" in access.host
    try:
        family = socket.AF_INET6 if is_ipv6 else socket.AF_INET
        listener = socket.create_server((access.host, port), family=family)
    except (OSError, TypeError) as error:
        raise RefusedError(
            f"Cannot listen on {access.host}, port {port}: {error}. Give another --port or --host."
        ) from None
    with listener, suppress(KeyboardInterrupt):
        app.state.verifier.state()
        announce(f"http://{f'[{access.host}]' if is_ipv6 else access.host}:{listener.getsockname()[1]}/")
        config = uvicorn.Config(app, log_level="warning", server_header=False, proxy_headers=False, ws="none")
        uvicorn.Server(config).run([listener])
