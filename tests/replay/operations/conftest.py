import pytest

from tests.support.floor import Floor


@pytest.fixture
def floor(tmp_path):
    return Floor(tmp_path)


@pytest.fixture
def any_floor(tmp_path, db):
    return Floor(tmp_path, db)
