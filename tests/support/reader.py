"""Files read as an import would read them, with no ledger."""

import pytest

from ledger.errors import RefusedError
from ledger.events.reference import Security
from ledger.intake import Directory, ReadOptions, read


class Reader:
    """Writes files, and reads them against a few recorded securities."""

    def __init__(self, folder):
        self.folder = folder
        self.securities, self.aliases = {}, []
        self.record("ACME", "BOLT", "NA")
        self.record("LOND", currency="GBX")

    def record(self, *names, currency="USD", **more):
        self.securities |= {name: Security(name, name, currency, **more) for name in names}

    @property
    def directory(self):
        return Directory(self.securities, self.aliases, ("TEST",))

    def write(self, content, name="file.csv"):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def read(self, kind, content, **options):
        path = self.write(content) if isinstance(content, str | bytes) else content
        (reading,) = read(kind, [path], ReadOptions(**options), self.directory)
        return reading

    def facts(self, kind, content, **options):
        return [fact for event in self.read(kind, content, **options).deliveries for fact in event.unpack()]

    def closes(self, content, **options):
        return [f"{c.day} {c.security} {c.close}" for c in self.facts("prices", content, **options)]

    def warnings(self, kind, content, **options):
        return "\n".join(self.read(kind, content, **options).warnings)

    def refusal(self, kind, content, **options):
        with pytest.raises(RefusedError) as refused:
            self.read(kind, content, **options)
        return str(refused.value)
