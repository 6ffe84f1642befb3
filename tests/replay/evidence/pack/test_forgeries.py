import json
import struct
import zipfile

import pytest

from tests.support.desk import prices_text
from tests.support.forgery import Unpacked


@pytest.mark.parametrize("mend_manifest", [False, True])
def test_an_altered_event_fails_and_is_named(pack, failure, mend_manifest):
    position = pack.positions("closes.v1")[1]
    pack.replace("events.jsonl", '"110|50"', '"111|50"').save(mend_manifest)

    assert f"Event {position} does not match its hash" in failure("pack.zip")


def test_an_altered_price_with_fresh_hashes_fails_the_replay(pack, failure):
    del pack.files["seal.json"]
    pack.replace("events.jsonl", '"110|50"', '"112|50"').rechain().save()

    assert "publishes a level of 1050.00 for TEST on 2024-03-05" in failure("pack.zip")


def test_an_altered_reason_with_fresh_hashes_fails_the_seal(pack, failure):
    pack.replace("events.jsonl", "vendor error", "act of God").rechain().save()

    assert "the chain was rewritten" in failure("pack.zip --public-key key.pub")


def test_no_event_of_the_story_can_be_dropped_even_with_the_tables_mended(story, pack):
    original = pack.path.read_bytes()
    assert pack.events
    assert story.attempt("verify pack.zip").status == 0
    for position in pack.events:
        pack.path.write_bytes(original)
        forged = Unpacked(pack.path).drop(position)
        forged.manifest["build"] = "another"
        forged.save()

        assert story.attempt("verify pack.zip").status == 1, position


@pytest.mark.parametrize("topic", ["publication.v1", "complaint.v1", "methodology-review.v1", "approval.v1"])
def test_a_dropped_event_is_named(pack, failure, topic):
    position = pack.positions(topic)[-1]
    pack.drop(position).save()

    assert f"Event {position} was dropped from the pack" in failure("pack.zip")


def test_a_correction_that_moved_no_published_level_cannot_be_dropped_from_its_approval(story, failure):
    story.approve(story.correct("prices", prices_text("2024-03-07", ACME=106)))
    story.run("evidence TEST --out pack.zip")
    pack = Unpacked(story.folder / "pack.zip")
    pack.drop(pack.positions("closes.v1")[-1]).save()

    assert "it carries out proposal" in failure("pack.zip")


def test_an_event_passed_off_as_another_index_s_fails_the_seal(pack, failure):
    (complaint,) = pack.positions("complaint.v1")
    pack.manifest["build"] = "another"
    pack.drop(complaint).refile(complaint, "RIVAL").save()

    assert (
        failure("pack.zip")
        == "FAILED. An event is listed under another index than it was when the chain was sealed.\n"
    )


@pytest.mark.parametrize("line", [3, -1])
def test_a_link_taken_out_of_the_chain_fails(pack, failure, line):
    pack.replace("chain.csv", pack.text("chain.csv").splitlines(keepends=True)[line], "").save()

    assert "is missing" in failure("pack.zip")


def test_an_older_pack_fails_against_a_later_seal(story, failure):
    story.closes("2024-03-07", ACME=105, BOLT=50)
    story.run("seal --key key --out later")

    assert "truncated, or is older than the seal" in failure("pack.zip --seal later")


@pytest.mark.parametrize(
    "name", ["tables/levels.csv", "tables/publications.csv", "tables/corrections.csv", "report.html"]
)
@pytest.mark.parametrize(
    ("mend", "message"), [(False, "not match the manifest"), (True, "not what the pack's")]
)
def test_an_edited_table_or_report_fails(pack, failure, name, mend, message):
    pack.replace(name, "110" if "corrections" in name else "1050.00", "1010.00").save(mend)

    assert message in failure("pack.zip")


def test_levels_are_held_against_the_replay_whichever_build_is_claimed(pack, failure):
    pack.manifest["build"] = "another"
    pack.replace("tables/levels.csv", "1050.00", "1010.00").save()

    assert "tables/levels.csv, line 3" in failure("pack.zip")


@pytest.mark.parametrize(
    "change", [{"position": 3}, {"hash": "0" * 64}, {"events": 1}, {"index": "NONE"}, {"index": "RIVAL"}]
)
def test_an_edited_manifest_fails(pack, story, change):
    pack.manifest |= change
    pack.save()

    assert story.attempt("verify pack.zip").status == 1


@pytest.mark.parametrize("mend", [False, True])
@pytest.mark.parametrize("name", ["events.jsonl", "chain.csv", "report.html", "tables/levels.csv"])
def test_a_missing_file_fails(pack, failure, name, mend):
    del pack.files[name]
    pack.save(mend)

    assert f"{name} is missing" in failure("pack.zip")


@pytest.mark.parametrize("mend", [False, True])
def test_an_added_file_fails_and_is_never_extracted(story, pack, failure, mend):
    pack.files["../outside.txt"] = b"hello"
    pack.save(mend)

    assert "../outside.txt was added" in failure("pack.zip")
    assert not (story.folder.parent / "outside.txt").exists()


def test_a_trusted_key_needs_a_seal(story, failure):
    assert "holds no seal" in story.attempt("evidence TEST --out pack.zip").err

    assert "holds no seal" in failure("pack.zip --public-key key.pub")
    assert story.json("verify pack.zip --seal seal --public-key key.pub")["ok"]


@pytest.mark.parametrize(
    ("old", "new"), [('"110|50"', '"0|0"'), ('"110|50"', '"x|y"'), ('"110|50"', '"110"'), ('"110|50"', "7")]
)
def test_nonsense_with_fresh_hashes_fails_without_a_traceback(pack, failure, old, new):
    pack.replace("events.jsonl", old, new).rechain().save()

    assert failure("pack.zip").startswith("FAILED. ")


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda content: b"", "not a zip"),
        (lambda content: content[: len(content) // 2], "cut short"),
        (lambda content: content.replace(b'"110|50"', b'"111|50"'), "is damaged"),
        (lambda content: content.replace(b"PK\x01\x02", b"PK\x00\x00"), "is damaged"),
        (lambda content: content.replace(b"manifest.json", b"manifold.json"), "not an evidence pack"),
        (lambda content: content.replace(b"seal.json", b"chain.csv"), "two files of one name"),
        (lambda content: content[:-10] + struct.pack("<I", 1 << 27) + content[-6:], "oversized"),
    ],
)
def test_a_damaged_zip_is_refused(story, pack, damage, message):
    pack.path.write_bytes(damage(pack.path.read_bytes()))

    assert message in story.refused("verify pack.zip")


def test_a_zip_that_would_inflate_hugely_is_refused_unread(story, pack):
    pack.files["events.jsonl"] = bytes(1 << 23)
    pack.save(compression=zipfile.ZIP_DEFLATED)

    assert "oversized" in story.refused("verify pack.zip")


def test_a_zip_of_thousands_of_files_is_refused_unread(story, pack):
    pack.files |= {f"file{n}": b"" for n in range(2000)}
    pack.save(mend_manifest=False)

    assert "oversized" in story.refused("verify pack.zip")


@pytest.mark.parametrize(
    ("manifest", "message"),
    [
        (b"[]", "damaged"),
        (b"[" * 50_000, "damaged"),
        (json.dumps({"format": "index-ledger pack 2"}), "Upgrade"),
    ],
    ids=["list", "deep", "newer"],
)
def test_an_unreadable_manifest_is_refused(story, pack, manifest, message):
    pack.files["manifest.json"] = manifest
    pack.save(mend_manifest=False)

    assert message in story.refused("verify pack.zip")
