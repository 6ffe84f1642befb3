import shutil

import pytest

from tests.support.desk import Desk, prices_text
from tests.support.forgery import Unpacked


def tell_the_story(desk):
    """TEST publishes 1050 for 5 March, restated to 1010. RIVAL holds only SECRET, which TEST never does."""
    desk.start()
    desk.load("securities", "security,name,currency\nSECRET,Hidden Holdings,USD\n")
    desk.adopt(
        'id = "RIVAL"\nname = "Bespoke"\nbase_date = 2024-03-04\nbase_value = 100\n'
        'series = [{ ticker = "RIVAL", currency = "USD" }]\n'
    )
    desk.closes("2024-03-04", SECRET=7)
    desk.load(
        "baskets", "effective_date,security,shares\n2024-03-04,SECRET,5\n", "--index RIVAL --reason hush"
    )
    desk.closes("2024-03-05", ACME=110, BOLT=50)
    desk.closes("2024-03-05", SECRET=8)
    desk.publish("2024-03-05")
    desk.publish("2024-03-05", "RIVAL")
    desk.approve(desk.correct("prices", "date,security,close\n2024-03-05,ACME,102\n"))
    resent = desk.file(prices_text("2024-03-05", SECRET=9))
    rival = desk.json(f"correct prices {resent} --reason hush")
    desk.run(f"approve {rival['proposal']} --actor overseer --reason hush")
    desk.run("record complaint hush --index RIVAL --actor ops")
    desk.run("record complaint C-1 --index TEST --actor ops")
    desk.run("record methodology-review Sound --actor committee")
    desk.closes("2024-03-06", ACME=104, BOLT=50)
    desk.publish("2024-03-06")
    desk.run("keygen key")
    desk.run("seal --key key --out seal")
    desk.run("evidence TEST --seal seal --out pack.zip")


@pytest.fixture(scope="session")
def _told(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("told"))
    tell_the_story(desk)
    return desk.folder


@pytest.fixture
def story(_told, tmp_path):
    shutil.copytree(_told, tmp_path / "story")
    return Desk(tmp_path / "story", init=False)


@pytest.fixture
def pack(story):
    return Unpacked(story.folder / "pack.zip")


@pytest.fixture
def failure(story):
    def verify(options=""):
        result = story.attempt(f"verify {options}")
        assert result.status == 1, result
        return result.out

    return verify
