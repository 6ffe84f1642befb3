"""A short history from March to May, with a split and a special dividend, for tests of read models."""

DAYS = {
    "2024-03-05": (110, 50),
    "2024-04-01": (120, 50),
    "2024-04-02": (60, 50),
    "2024-04-03": (61, 45),
    "2024-05-01": (62, 46),
    "2024-05-02": (63, 47),
}


ACTIONS = """
    ex_date,security,type,held,received,amount
    2024-04-02,ACME,split,1,2,
    2024-04-03,BOLT,special_dividend,,,5
"""


def run_to_may(desk):
    desk.start()
    rows = (f"{day},ACME,{acme}\n{day},BOLT,{bolt}\n" for day, (acme, bolt) in DAYS.items())
    desk.load("prices", "date,security,close\n" + "".join(rows))
    desk.load("actions", ACTIONS)
    desk.publish("2024-05-02", accepting=["missing_price"])
    return desk
