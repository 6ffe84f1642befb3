"""The command that opens the console."""

from importlib.util import find_spec
from typing import Annotated

import typer

from ledger.errors import RefusedError
from replay.cli.opening import DEFAULT_DB, Db
from replay.cli.options import example
from replay.cli.printing.output import warn

app = typer.Typer()

_PORT = "The port to listen on. 0 takes any free port."
_TOKEN = "The password that visitors must give. It is required unless --host is a loopback address."


@app.command(epilog=example("serve --port 8080"))
def serve(
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help=_PORT)] = 8000,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="The address to listen on.")] = "127.0.0.1",
    token: Annotated[str, typer.Option(envvar="INDEX_LEDGER_TOKEN", metavar="TEXT", help=_TOKEN)] = "",
    db: Db = DEFAULT_DB,
) -> None:
    """Open the read-only audit console for a browser."""
    if not (find_spec("fastapi") and find_spec("uvicorn")):
        raise RefusedError("The console needs an extra: pip install 'index-ledger[web]'")
    from replay.web.access import Access, is_loopback
    from replay.web.server import serve

    def announce(address: str) -> None:
        print(f"The console is at {address} (Ctrl+C stops it).", flush=True)
        if not is_loopback(host):
            warn("This is plain HTTP, so the token can be read on the network. Put a TLS proxy in front.")

    serve(db, Access(host, token), port, announce)
