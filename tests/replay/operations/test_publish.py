from tests.support.desk import command


def test_publishing_records_the_levels_with_the_position_and_the_engine(desk):
    desk.start().closes("2024-03-05", ACME=101, BOLT=50)
    known = desk.position

    desk.run("publish TEST --through 2024-03-05")

    event = desk.json(f"log --position {desk.position}")[0]["event"]
    assert (event["calculated_at"], f"index-ledger {event['engine']}\n") == (
        known,
        command("--version").out,
    )
    assert desk.levels("--view published") == {"2024-03-04": "1000.00", "2024-03-05": "1005.00"}


def test_a_day_is_published_once(desk):
    desk.start().run("publish TEST --through 2024-03-04")
    before = desk.position

    assert "no new level" in desk.run("publish TEST --through 2024-03-04")
    assert desk.position == before


def test_a_day_without_prices_is_never_published(desk):
    desk.start()

    assert "has a price on 2024-03-05" in desk.refused("publish TEST --through 2024-03-08")
    desk.run("publish TEST --through 2024-03-08 --accept-warnings --reason 'The feed is down'")
    assert list(desk.levels("--view published")) == ["2024-03-04"]


def test_a_holiday_is_published_at_carried_prices_without_waiting_for_the_next_close(desk):
    desk.start('business_days = "XNYS"').closes("2024-03-28", ACME=110, BOLT=50)
    desk.publish("2024-03-28", accepting=["missing_price"])

    desk.publish("2024-03-29")

    assert desk.levels("--view published")["2024-03-29"] == "1050.00"
    assert desk.levels() == desk.levels("--view published")


def test_accepting_warnings_needs_a_reason(desk):
    assert "--reason" in desk.start().refused("publish TEST --through 2024-03-04 --accept-warnings")


def test_several_indices_are_published_together_or_not_at_all(desk):
    desk.start().adopt(
        'id = "BARE"\nname = "Bare"\nbase_date = 2024-03-04\nbase_value = 1\nseries = '
        '[{ ticker = "BARE", currency = "USD" }]'
    )

    assert "BARE has no basket" in desk.refused("publish --all --through 2024-03-04")
