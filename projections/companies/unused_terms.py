"""The terms of an action that a rulebook has no use for, so that none is dropped in silence."""

from ledger.events.actions import CASH_DIVIDENDS, TAXABLE_SHARES, Action
from ledger.rulebook.schema import Rulebook


def unused_terms(rules: Rulebook, action: Action, country: str) -> dict[str, list[str]]:
    """The given terms that move no figure under these rules, whoever the members are, by the reason why."""
    treatments, taxes, kind = rules.actions, rules.taxes, action.type
    is_taxed = any(series.returns == "net" for series in rules.series)
    taxes_specials = kind == "special_dividend" and treatments.special_dividend == "net"
    values_targets = treatments.halted_target == "deal_terms"
    insolvent_stay = treatments.insolvency == "market_or_zero"
    allows_for_dividends = treatments.rights_disadvantage or treatments.rights == "rights_value"
    reasons = [
        (
            kind in CASH_DIVIDENDS and not (taxes.franking and (is_taxed or taxes_specials)),
            ("franked", "conduit"),
            "no series gets relief from tax",
        ),
        (
            kind in TAXABLE_SHARES and not (taxes.stock_dividends and is_taxed),
            ("amount",),
            "no series bears tax on a taxable amount",
        ),
        (kind == "rights" and not allows_for_dividends, ("amount",), "actions.rights_disadvantage is off"),
        (kind == "rights" and action.price is None, ("amount",), "the offer has no price"),
        (
            kind == "self_tender" and treatments.self_tender == "ignore",
            ("price", "shares"),
            "tenders are left out",
        ),
        (
            kind == "merger" and not values_targets,
            ("amount", "last_traded"),
            "a target is valued at its last close",
        ),
        (
            kind in ("delisting", "nationalisation") and treatments.delisting == "freeze",
            ("price",),
            "the member is frozen at its last close",
        ),
        (
            kind == "insolvency" and insolvent_stay,
            ("price",),
            "the member stays at its market price, or zero",
        ),
        (
            kind == "dividend_true_up" and country not in taxes.true_up_countries,
            ("amount", "dividend_date"),
            "that country's dividends are not trued up",
        ),
    ]
    found = {why: given(action, *terms) for applies, terms, why in reasons if applies}
    return {why: terms for why, terms in found.items() if terms}


def given(action: Action, *terms: str) -> list[str]:
    return [name for name in terms if getattr(action, name) not in (None, "")]
