"""What a forger would do to a pack, written from the documented format alone."""

import csv
import hashlib
import io
import json
import zipfile


def sha256(content):
    return hashlib.sha256(content if isinstance(content, bytes) else content.encode()).hexdigest()


def rechained(events, previous="0" * 64):
    """Fresh hashes for a list of (topic, digest)."""
    for position, (topic, digest) in enumerate(events, 1):
        yield (previous := sha256(f"{position}\n{topic}\n{previous}\n{digest}"))


class Unpacked:
    def __init__(self, path):
        self.path = path
        with zipfile.ZipFile(path) as archive:
            self.files = {name: archive.read(name) for name in archive.namelist()}
        self.manifest = json.loads(self.files["manifest.json"])

    def text(self, name):
        return self.files[name].decode()

    def table(self, name):
        return list(csv.DictReader(io.StringIO(self.text(name), newline="")))

    @property
    def events(self):
        return {
            line["position"]: line["body"] for line in map(json.loads, self.text("events.jsonl").splitlines())
        }

    def positions(self, topic):
        held = self.events
        links = self.table("chain.csv")
        return [int(k["position"]) for k in links if k["topic"] == topic and int(k["position"]) in held]

    def replace(self, name, old, new):
        assert old in self.text(name)
        self.files[name] = self.text(name).replace(old, new, 1).encode()
        return self

    def drop(self, position):
        """Withhold a body, and leave no trace of it in the manifest or the table of events."""
        for name, start in [
            ("events.jsonl", f'{{"position":{position},'),
            ("tables/events.csv", f"{position},"),
        ]:
            lines = self.text(name).splitlines(keepends=True)
            self.files[name] = "".join(line for line in lines if not line.startswith(start)).encode()
        self.manifest["events"] = len(self.events)
        return self

    def refile(self, position, index):
        link = self.table("chain.csv")[position - 1]
        return self.replace("chain.csv", link["filing"], sha256(f"{link['digest']}\n{index}"))

    def rechain(self):
        links = self.table("chain.csv")
        for position, body in self.events.items():
            digest = sha256(json.dumps(body, sort_keys=True, separators=(",", ":")))
            links[position - 1] |= {"digest": digest, "filing": sha256(f"{digest}\n{body['about'][:-11]}")}
        for link, fresh in zip(links, list(rechained((k["topic"], k["digest"]) for k in links)), strict=True):
            link["hash"] = self.manifest["hash"] = fresh
        self.files["chain.csv"] = "".join(
            ",".join(row) + "\n" for row in [links[0], *map(dict.values, links)]
        ).encode()
        return self

    def save(self, mend_manifest=True, compression=zipfile.ZIP_STORED):
        if mend_manifest:
            others = {name: data for name, data in self.files.items() if name != "manifest.json"}
            self.manifest["files"] = {
                name: {"sha256": sha256(d), "size": len(d)} for name, d in others.items()
            }
            self.files["manifest.json"] = json.dumps(self.manifest).encode()
        with zipfile.ZipFile(self.path, "w", compression) as archive:
            for name, content in self.files.items():
                archive.writestr(name, content)
