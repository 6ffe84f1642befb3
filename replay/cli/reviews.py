"""Commands for periodic reviews."""

from datetime import date
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from ledger.errors import RefusedError
from replay.cli.opening import DEFAULT_DB, Actor, AsKnown, Db, known
from replay.cli.options import First, Index, Last, Reason, date_option, example, flag
from replay.cli.printing.output import Format, Output, print_rows, warn

if TYPE_CHECKING:
    from ledger.events.reviews import Override
    from projections.facts import Facts

app = typer.Typer()


def _override_option(name: str, text: str) -> Any:
    return typer.Option(name, metavar="ID[=REASON]", help=text)


@app.command(epilog=example("schedule MVBJK --from 2024-01-01 --to 2024-12-31"))
def schedule(
    index: Index,
    first: First = None,
    last: Last = None,
    db: Db = DEFAULT_DB,
    as_known: AsKnown = None,
    output: Output = Format.table,
) -> None:
    """List the dates of an index's reviews.

    A review is listed if it is implemented between --from and --to. By default these are the base date and a
    year after the last close.
    """
    from replay.governance.reviews.previews import schedule
    from replay.governance.reviews.tables import SCHEDULE_COLUMNS, schedule_row
    from replay.operations.calendars import ending_calendars

    with known(db, as_known) as (store, log):
        rows = [schedule_row(dates) for dates in schedule(log, index, first, last)]
        warn(*ending_calendars(log, last or store.clock().date(), index))
    diary = sorted({column for row in rows for column in row} - set(SCHEDULE_COLUMNS))
    print_rows(rows, SCHEDULE_COLUMNS + diary, output, SCHEDULE_COLUMNS)
    if not rows:
        warn(f"{index} has no review that is implemented in that range.")


@app.command(
    epilog=example(
        "review MVBJK 2024-03 --candidates --security ACME",
        'review MVBJK 2024-03 --exclude ACME="Its licence is under review" --propose',
        "review WAGR 2024-03 --members --propose",
        "review MVBJK --through 2024-03-28 --propose",
    )
)
def review(
    index: Index,
    month: Annotated[
        str,
        typer.Argument(
            metavar="[YYYY-MM|base]", help="The review's month as YYYY-MM, or base for the starting basket."
        ),
    ] = "",
    through: Annotated[
        date | None, date_option("--through", "Take every undecided review up to this day, not one month's.")
    ] = None,
    candidates: Annotated[bool, flag("--candidates", "Show every candidate's passes and fails.")] = False,
    security: Annotated[str, typer.Option(metavar="ID", help="Show one candidate's passes and fails.")] = "",
    approved: Annotated[bool, flag("--approved", "Show the review as it was approved.")] = False,
    exclude: Annotated[
        list[str] | None, _override_option("--exclude", "Leave out this security, by the committee's choice.")
    ] = None,
    add: Annotated[
        list[str] | None, _override_option("--add", "Put in this security, by the committee's choice.")
    ] = None,
    no_change: Annotated[bool, flag("--no-change", "Propose that the holdings stand as they are.")] = False,
    members: Annotated[
        bool, flag("--members", "Propose the additions and deletions, ahead of the weights.")
    ] = False,
    propose: Annotated[bool, flag("--propose", "Record a proposal for the committee.")] = False,
    replace: Annotated[bool, flag("--replace", "Propose to replace a review already decided.")] = False,
    reason: Reason = "",
    db: Db = DEFAULT_DB,
    actor: Actor = "",
    as_known: AsKnown = None,
    output: Output = Format.table,
) -> None:
    """Show or propose a review's pro-forma basket.

    The rulebook's screens, selection and weighting are run on the recorded facts. Without --propose, nothing
    is recorded. A proposed basket takes effect only once another actor runs `approve`.
    """
    from projections.facts import Facts
    from replay.cli.printing.proforma import print_baskets, print_proposal, print_verdicts
    from replay.governance.reviews import previews, proposals

    chosen, verdicts = bool(add or exclude), candidates or bool(security)
    if bool(month) == bool(through):
        raise RefusedError("Give the review's month as YYYY-MM, or base, or else --through DATE.")
    if propose and (verdicts or approved or as_known):
        raise RefusedError("--propose takes no --candidates, --approved or --as-known.")
    if (no_change or replace) and not propose:
        raise RefusedError("--no-change and --replace are for a proposal. Add --propose.")
    if members and (through or no_change or not propose):
        raise RefusedError(
            "--members is for a proposal of one month's changes. Give the month and --propose."
        )
    if through and (no_change or replace or approved):
        raise RefusedError("--no-change, --replace and --approved need one month.")
    if chosen and (no_change or approved):
        raise RefusedError("--add and --exclude cannot go with --no-change or --approved.")

    with known(db, as_known) as (store, log):
        facts = Facts(log)
        overrides = _overrides(facts, "add", add, reason) + _overrides(facts, "exclude", exclude, reason)
        if propose:
            if through:
                proposed = proposals.propose_open_reviews(store, index, through, actor, reason, overrides)
            elif members:
                proposed = proposals.propose_members(store, index, month, actor, reason, overrides, replace)
            elif no_change:
                proposed = proposals.propose_no_change(store, index, month, actor, reason, replace)
            else:
                proposed = proposals.propose_review(store, index, month, actor, reason, overrides, replace)
            print_proposal(proposed, facts.securities, output)
            return
        if through:
            results = previews.open_reviews(store, log, index, through, overrides)
        elif approved:
            results = [previews.approved_review(log, index, month)]
        else:
            results = [previews.review(store, log, index, month, overrides)]
            warn(*previews.decision_note(facts, results[0].record))
        if verdicts:
            print_verdicts(results, facts.security(security).security if security else "", output)
        elif results and results[0].stopped:
            warn(*results[0].record.warnings)
            raise results[0].stopped
        else:
            print_baskets(results, facts.securities, output)
        if not results:
            warn(f"No review of {index} through {through} both awaits a decision and has its closes.")


def _overrides(
    facts: "Facts", action: Literal["add", "exclude"], given: list[str] | None, reason: str
) -> "list[Override]":
    """Read each ID[=REASON] of --add or --exclude. Without a reason of its own, it takes --reason.

    An id can itself hold an equals sign, so the longest recorded id wins: if both A and A=B are recorded,
    "A=B=Suspended" names A=B.
    """
    from ledger.events.reviews import Override

    found = []
    for text in given or ():
        starts = (name for name in facts.securities if f"{text}=".startswith(f"{name}="))
        security = max(starts, key=len, default=text.partition("=")[0])
        found.append(Override(security, action, text[len(security) + 1 :].strip() or reason.strip()))
    return found
