"""What one action does to one share: each formula as the texts print it, with A, B and C."""

ORDER = [
    # cash and other distributions
    "cash_dividend",
    "special_dividend",
    "treasury_stock_dividend",
    "spin_off",
    "other_security_dividend",
    "return_of_capital",
    # changes to share counts
    "self_tender",
    "rights",
    "distribution_then_rights",
    "rights_then_distribution",
    "distribution_and_rights",
    "stock_dividend",
    "split",
    "capital_reduction",
    "par_value_change",
]
SHARE_CHANGING = ORDER[ORDER.index("return_of_capital") :]
HANDOUTS = ("spin_off", "other_security_dividend")
COMBINATIONS = ("distribution_then_rights", "rights_then_distribution", "distribution_and_rights")
DIVISOR_NEUTRAL = ("stock_dividend", "split", "capital_reduction", "par_value_change")
EXITS = ("merger", "delisting", "insolvency", "nationalisation")


def in_order(actions):
    known = (action for action in actions if action.type in ORDER)
    return sorted(known, key=lambda action: (action.ex_date, ORDER.index(action.type), action.security))


def treated_as(action, lapses):
    """A combination whose rights are out of the money is only its stock distribution."""
    return "stock_dividend" if action.type in COMBINATIONS and lapses else action.type


def adjusted(action, p, s, d, n, lapses):
    """The new price, and the factor on the number of shares.

    p is the price, s the action's price, n the shares outstanding, and d the cash that the series takes or
    the dividend that new shares miss.
    """
    a, b, c = action.held, action.received, action.rights
    match treated_as(action, lapses):
        case "cash_dividend" | "special_dividend" | "treasury_stock_dividend":
            return p - d, 1
        case "spin_off" | "other_security_dividend":
            return (p * a - s * b) / a, 1
        case "return_of_capital":
            return (p - d) * a / b, b / a
        case "self_tender":
            return (p * n - s * action.shares) / (n - action.shares), (n - action.shares) / n
        case "rights" if lapses:
            return p, 1
        case "rights":
            return p - (p - s - d) / (a / b + 1), (a + b) / a  # less the value of a right
        case "distribution_then_rights":
            return (p * a + s * c * (1 + b / a)) / ((a + b) * (1 + c / a)), (a + b) * (1 + c / a) / a
        case "rights_then_distribution":
            return (p * a + s * c) / ((a + c) * (1 + b / a)), (a + c) * (1 + b / a) / a
        case "distribution_and_rights":
            return (p * a + s * c) / (a + b + c), (a + b + c) / a
        case "stock_dividend":
            return p * a / (a + b), (a + b) / a
        case "split" | "capital_reduction":
            return p * a / b, b / a
        case "par_value_change":
            return p * action.new_par / action.old_par, action.old_par / action.new_par


def price_without_right(action, p, s, disadvantage):
    """SOLGAME 3.5.2."""
    if s is None:
        return p
    right = (p - s - disadvantage) / (action.held / action.received + 1)
    return p - max(right, 0)
