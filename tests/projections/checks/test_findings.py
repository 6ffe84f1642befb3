import hashlib
from decimal import Decimal

from freezegun.api import FakeDate

from ledger.events.actions import Action
from projections.checks.findings import fingerprint

SPELT = (
    "Action(ex_date=datetime.date(2024, 3, 5), security='ACME', type='split', held=Decimal('1'), "
    "received=Decimal('2'), rights=None, amount=None, currency='', price=None, other='', shares=None, "
    "announced=None, franked=None, conduit=None, old_par=None, new_par=None, dividend_date=None)"
)


def test_an_action_has_its_stored_spelling_even_under_a_frozen_clock():
    split = Action(FakeDate(2024, 3, 5), "ACME", "split", Decimal(1), Decimal(2))

    assert fingerprint([split]) == hashlib.sha256(SPELT.encode()).hexdigest()[:16]
