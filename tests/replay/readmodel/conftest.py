import pytest

from tests.support.spring import run_to_may


@pytest.fixture
def published(desk):
    """Through 2 May, with a split of ACME on 2 April and a special dividend of BOLT on the 3rd."""
    return run_to_may(desk)


@pytest.fixture
def any_published(any_desk):
    return run_to_may(any_desk)
