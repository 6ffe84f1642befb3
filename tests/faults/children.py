"""Real processes that start quickly, because they are forked from one that has only imported the product."""

import multiprocessing

children = multiprocessing.get_context("forkserver")
children.set_forkserver_preload(
    [
        "ledger.intake.reader",
        "ledger.store.application",
        "psycopg",
        "pytest",
        "replay.cli.app",
        "replay.governance.approve",
        "replay.operations.imports.files",
        "replay.governance.notices",
        "replay.operations.publish",
        "sqlalchemy.dialects.postgresql",
        "sqlalchemy.dialects.sqlite",
        "tests.faults.campaign",
    ]
)
