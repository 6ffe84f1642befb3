"""A throw-away PostgreSQL server on the loopback address."""

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path


def binaries():
    on_path = [Path(found).parent] if (found := shutil.which("initdb")) else []
    return next(iter([*on_path, *sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)]), None)


class Server:
    """PostgreSQL will not run as root, so under root it runs as `nobody`."""

    def __init__(self):
        self._user = "nobody" if os.geteuid() == 0 else None
        self.folder = Path(tempfile.mkdtemp(prefix="index-ledger-postgres-"))
        if self._user:
            shutil.chown(self.folder, self._user)
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.url = f"postgresql://postgres@127.0.0.1:{self.port}/postgres"
        self._run(
            "initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync"
        )
        self.start()

    def _run(self, program, *arguments, check=True):
        command = [binaries() / program, "-D", self.folder / "data", *arguments]
        subprocess.run(command, user=self._user, cwd=self.folder, check=check, capture_output=True)

    def start(self):
        options = f"-h 127.0.0.1 -p {self.port} -k {self.folder}"
        self._run("pg_ctl", "--wait", "-l", self.folder / "log", "-o", options, "start")

    def stop(self):
        """As in a crash."""
        self._run("pg_ctl", "--wait", "--mode=immediate", "stop", check=False)

    def remove(self):
        self.stop()
        shutil.rmtree(self.folder)
