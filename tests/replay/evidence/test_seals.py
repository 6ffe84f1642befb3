import json
import shutil
import stat

import pytest
from cryptography.hazmat.primitives.serialization import load_pem_public_key

from ledger.store import Store
from tests.support import sql
from tests.support.desk import Desk
from tests.support.forgery import rechained, sha256


def rewrite(db, old=b"", new=b"", length=None):
    """As the database's owner can: new bodies, fresh hashes throughout, and a head to match."""
    with Store(db) as store:
        rows = list(store.log().rows())[:length]
    bodies = [row.body.replace(old, new) for row in rows]
    hashes = list(rechained((row.topic, sha256(body)) for row, body in zip(rows, bodies, strict=True)))
    updates = [
        f"UPDATE events SET state = x'{(fresh.encode() + bytes([10]) + body).hex()}' WHERE "
        f"originator_version = {n}"
        for n, (fresh, body) in enumerate(zip(hashes, bodies, strict=True), 1)
    ]
    cut = f"DELETE FROM events WHERE originator_version > {len(rows)}"
    sql.tamper(db, *updates, cut, f"UPDATE head SET position = {len(rows)}, hash = '{hashes[-1]}'")


def test_a_private_key_is_for_its_owner_alone(story):
    assert stat.S_IMODE((story.folder / "key").stat().st_mode) == 0o600


@pytest.mark.parametrize("removed", ["key", "key.pub"])
def test_neither_half_of_a_key_is_overwritten(story, removed):
    (story.folder / removed).unlink()
    kept = {path: path.read_bytes() for path in story.folder.glob("key*")}

    assert "never overwritten" in story.refused("keygen key")
    assert {path: path.read_bytes() for path in story.folder.glob("key*")} == kept


def test_a_seal_signs_the_head_in_the_documented_form(any_desk):
    head = any_desk.start().json("status")
    any_desk.run("keygen key")
    any_desk.run("seal --key key --out seal")

    seal = json.loads((any_desk.folder / "seal").read_text())
    message = "".join(f"{seal[key]}\n" for key in ("format", "position", "hash", "filings", "sealed_at"))
    key = load_pem_public_key((any_desk.folder / "key.pub").read_bytes())
    key.verify(bytes.fromhex(seal["signature"]), message.encode())
    assert (seal["position"], seal["hash"]) == (head["position"], head["hash"])
    assert any_desk.json("status") == head


def test_an_old_seal_passes_on_a_ledger_that_has_grown(story):
    sealed = story.position
    story.closes("2024-03-07", ACME=105, BOLT=50)

    found = story.json("verify --seal seal --public-key key.pub")

    assert [(seal["position"], seal["trusted"]) for seal in found["seals"]] == [(sealed, True)]
    assert found["caveats"] == [f"No seal covers the events after event {sealed}."]


def test_a_chain_rewritten_with_fresh_hashes_fails_only_against_a_seal(story, failure):
    rewrite(story.db, b"vendor error", b"act of God")

    assert story.json("verify")["ok"]
    assert "rewritten" in failure("--seal seal --public-key key.pub")


def test_a_truncated_chain_fails_only_against_a_seal(story, failure):
    rewrite(story.db, length=story.json("log --topic closes")[-1]["position"])

    assert story.json("verify")["ok"]
    assert "truncated" in failure("--seal seal --public-key key.pub")


def test_a_forger_who_seals_again_lacks_the_trusted_key(story, failure):
    rewrite(story.db, b"vendor error", b"act of God")
    story.run("keygen forged")
    story.run("seal --key forged --out again")

    assert "Anyone can make a seal" in story.attempt("verify --seal again").err
    assert "not by the key that you trust" in failure("--seal again --public-key key.pub")


@pytest.mark.parametrize(
    ("key", "value"),
    [("position", 2), ("hash", "0" * 64), ("sealed_at", "2020-01-01T00:00:00.000000Z"), ("signature", "zz")],
)
def test_an_edited_seal_fails(story, failure, key, value):
    path = story.folder / "seal"
    path.write_text(json.dumps(json.loads(path.read_text()) | {key: value}))

    assert "does not match its signature" in failure("--seal seal")


def test_a_broken_chain_is_reported_and_never_sealed(story, failure):
    sql.edit(story.db, 2, "Acme", "Acne")

    assert "Event 2 does not match its hash" in failure("--seal seal")
    assert "The chain is broken" in story.refused("seal --key key --out new")
    assert "The chain is broken" in story.refused("evidence TEST --out new.zip")


def test_a_seal_replaces_only_an_earlier_seal_that_still_holds(story):
    story.closes("2024-03-07", ACME=105, BOLT=50)
    story.run("seal --key key --out seal")
    assert (
        story.json("verify --seal seal")["caveats"] == story.json("verify --seal seal --seal seal")["caveats"]
    )
    assert story.json("verify --seal seal")["seals"][0]["position"] == story.position

    assert "not a seal, so it was kept" in story.refused("seal --key key --out key")
    rewrite(story.db, b"vendor error", b"act of God")
    assert "so it was kept" in story.refused("seal --key key --out seal")


def test_another_ledgers_seal_is_not_enclosed(story, tmp_path):
    other = Desk(tmp_path / "other").start()
    shutil.copy(story.folder / "seal", other.folder)

    assert "No pack was written" in other.refused("evidence TEST --seal seal --out pack.zip")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("seal --key key.pub --out new", "not FILE.pub"),
        ("seal --key nowhere --out new", "There is no file nowhere"),
        ("verify --seal key", "not a seal"),
        ("verify --seal seal --public-key key", "not an Ed25519 public key"),
        ("verify --public-key key.pub", "Add --seal FILE"),
    ],
)
def test_the_wrong_file_is_refused(story, line, message):
    assert message in story.refused(line)
