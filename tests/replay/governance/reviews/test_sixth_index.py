import re
from decimal import Decimal
from pathlib import Path

PAGE = Path(__file__).parents[4] / "docs" / "reviews.md"


def test_the_sixth_index_of_the_docs_runs_with_no_code(desk, stock):
    desk.adopt(re.search(r"```toml\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)[1])
    nine = {f"S{n}": (10, 100, "US") for n in range(9)}
    others = {
        "GIANT": (10, 900, "US"),
        "CHINA": (10, 900, "CN"),
        "PENNY": (4, 900, "US"),
        "SMALL": (10, 99, "US"),
    }
    stock(nine | others, through="2024-02-29")

    proposed = desk.json("review TOPTEN --through 2024-02-29 --propose --actor ops")
    desk.approve(proposed["proposal"])
    desk.publish("2024-02-29", "TOPTEN")

    february = proposed["reviews"][1]
    held = {
        row["security"]: round(Decimal(row["weight"]), 12) for row in desk.csv("holdings TOPTEN 2024-02-15")
    }
    dates = [february[f"{stage}_date"] for stage in ("selection", "weight", "implementation", "effective")]
    assert dates == ["2024-01-31", "2024-02-12", "2024-02-14", "2024-02-15"]
    assert held == {"GIANT": Decimal("0.15")} | dict.fromkeys(nine, round(Decimal("0.85") / 9, 12))
