"""Who may ask the console, and what a browser may do with its answers."""

import re
from base64 import b64decode
from hmac import compare_digest
from ipaddress import ip_address

from attrs import field, frozen

from ledger.errors import RefusedError

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; "
        "base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
CHALLENGE = {"WWW-Authenticate": 'Basic realm="Index Ledger: give the access token as the password"'}
_TOKEN = re.compile(r"[!-~]{16,}")
_HOST = re.compile(r"(?:\[(?P<bracketed>[0-9a-f:.]+)\]|(?P<plain>[a-z0-9.-]+))(?::[0-9]{1,5})?")
_MAKE_ONE = 'Make one with: python -c "import secrets; print(secrets.token_urlsafe())"'


def is_loopback(host: str) -> bool:
    """Whether a host is this computer, judged by spelling alone: a name's owner decides how it resolves."""
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.casefold() == "localhost"


@frozen
class Access:
    host: str = "127.0.0.1"
    token: str = field(default="", repr=False)

    def __attrs_post_init__(self) -> None:
        if self.token and not _TOKEN.fullmatch(self.token):
            raise RefusedError(f"A token is 16 or more ASCII characters, with no space. {_MAKE_ONE}")
        if not self.token and not is_loopback(self.host):
            raise RefusedError(
                f"On {self.host!r} other machines could read the ledger, "
                "so the console needs an access token. "
                f"Set INDEX_LEDGER_TOKEN or give --token. {_MAKE_ONE}"
            )

    def answers_to(self, host_header: str) -> bool:
        """Whether to answer a request with this Host header.

        A console on loopback answers only to loopback names. Any other name means that a web site has pointed
        its own name at this computer, to read the ledger through a visitor's browser.
        """
        named = _HOST.fullmatch(host_header.lower())
        if not is_loopback(self.host):
            return True
        return named is not None and is_loopback(named["bracketed"] or named["plain"])

    def admits(self, authorization: str) -> bool:
        """Whether an Authorization header has the token, as a bearer token or as any user's password."""
        scheme, _, credentials = authorization.partition(" ")
        offered = credentials.strip().encode() if scheme.lower() == "bearer" else b""
        if scheme.lower() == "basic":
            try:
                offered = b64decode(credentials).partition(b":")[2]
            except ValueError:
                return not self.token
        return not self.token or compare_digest(offered, self.token.encode())
