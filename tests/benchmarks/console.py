"""Times a first visit to each page of the console: python -m tests.benchmarks.console LEDGER

The ledger is the global market's, published and with one old correction. It prints each page's CPU seconds
as JSON, which leave out the verifier's own process.
"""

import gc
import json
import sys
import time

from fastapi.testclient import TestClient

from ledger.store import Store
from replay.audit.status import list_proposals
from replay.cli import collect_rarely
from replay.levels import levels
from replay.web.access import Access
from replay.web.app import create_app
from replay.web.visit import Answers


def addresses(ledger):
    with Store(ledger) as store:
        log = store.log()
        days = [level.date for level in levels(store, log, "WAGRN", view="published")]
        reviews, *_, correction = (one.proposal for one in list_proposals(log))
        closes, publication, review = (
            next(position for position, own, _ in log.archive.filings(0, log.stored) if own.startswith(topic))
            for topic in ("closes", "publication", "review")
        )
    base, middle, last = days[0], days[len(days) // 2], days[-1]
    return {
        "Overview": "/",
        "Levels": "/series/WAGRN",
        "Levels, in the past": f"/series/WAGRN?as_known={correction}",
        "Trace, last day": f"/series/WAGRN/levels/{last}",
        "Trace, last day of the price series": f"/series/WAGR/levels/{last}",
        "Trace, a restated day": f"/series/WAGRN/levels/{middle}?view=published",
        "Trace, as first published": f"/series/WAGRN/levels/{middle}?view=first-published",
        "Trace, one member": f"/series/WAGRN/levels/{last}?security=S00001",
        "Holdings": f"/series/WAGRN/holdings?date={middle}",
        "Holdings, in the past": f"/series/WAGRN/holdings?as_known={correction}",
        "Adjustments": "/series/WAGRN/divisors",
        "Compare, across the correction": f"/series/WAGRN/diff?before={correction}",
        "Reviews": "/indices/WAGR/reviews",
        "One review": f"/indices/MVBJK/reviews/{middle.year}-06",
        "Findings": "/indices/WAGR/findings",
        "Findings, whole history": f"/indices/WAGR/findings?from={base}",
        "Rulebook": "/indices/WAGR/rulebook",
        "Evidence": "/indices/WAGR/evidence",
        "Proposals": "/proposals",
        "A proposal of every review": f"/proposals/{reviews}",
        "The correction": f"/proposals/{correction}",
        "Log": "/events",
        "Log, one topic": "/events?topic=rulebook",
        "Log, one day": f"/events?from={middle}&to={middle}",
        "Log, one security": "/events?security=S00001",
        "Log, an actor with no event": "/events?actor=nobody",
        "A day's closes": f"/events/{closes}",
        "A publication of every day": f"/events/{publication}",
        "A review's event": f"/events/{review}",
        "The event of that proposal": f"/events/{reviews}",
        "Verification": "/verification",
        "API": "/api",
    }


def main(ledger):
    collect_rarely()
    seconds = {}
    with TestClient(create_app(ledger, Access()), "http://localhost") as client:
        for name, address in addresses(ledger).items():
            client.app.state.answers = Answers()
            gc.collect()
            started = time.process_time()
            client.get(address).raise_for_status()
            seconds[name] = round(time.process_time() - started, 3)
    print(json.dumps(seconds))


if __name__ == "__main__":
    main(sys.argv[1])
