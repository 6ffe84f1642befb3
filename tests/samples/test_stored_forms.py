"""Some things look internal, but ledgers, packs and clients hold them. Each value here is release 1's.

A failure means that stored data would no longer match. Mend the code, and leave the value alone.
"""

import json
import shutil
import sqlite3
from contextlib import closing
from datetime import date, timedelta
from pathlib import Path
from zipfile import ZipFile

import pytest
from fastapi.testclient import TestClient

from replay.web.access import Access
from replay.web.app import create_app
from tests.support.desk import Desk

SAMPLE = Path(__file__).parent / "format-1"


@pytest.fixture
def sample(tmp_path):
    """A digest cites the positions of events, which are fixed in a kept ledger."""
    return Desk(shutil.copytree(SAMPLE, tmp_path / "sample"), init=False)


def stored(desk, topic):
    query = "SELECT state FROM events WHERE topic = ? ORDER BY originator_version"
    with closing(sqlite3.connect(desk.db)) as db:
        return [json.loads(state.split(b"\n", 1)[1]) for (state,) in db.execute(query, [topic])]


# An acceptance names a warning by its fingerprint. If that changes, accepted warnings open again.

DAYS = [f"2024-03-{day:02}" for day in (4, 5, 6, 7, 8, 11, 12, 13, 14, 15)]
# A warning about an old rate hashes the whole action, whatever its type, so these show every term's spelling.
TERMS = {
    "cash_dividend": "amount=0.50 franked=0.6 conduit=0.10",
    "special_dividend": "amount=1 franked=1 conduit=0",
    "treasury_stock_dividend": "held=100 received=1",
    "spin_off": "held=10 received=1 other=CHILD price=2.5",
    "other_security_dividend": "held=10 received=1 other=CHILD price=2.5",
    "return_of_capital": "amount=1 held=100 received=99",
    "self_tender": "price=101 shares=1",
    "rights": "held=10 received=1 price=80 amount=0.25",
    "distribution_then_rights": "held=100 received=1 rights=2 price=80",
    "rights_then_distribution": "held=100 received=1 rights=2 price=80",
    "distribution_and_rights": "held=100 received=1 rights=2 price=80",
    "stock_dividend": "held=100 received=1",
    "split": "held=100 received=101",
    "capital_reduction": "held=100 received=99",
    "par_value_change": "old_par=1.00 new_par=0.99",
    "delisting": "price=90",
    "insolvency": "price=90",
    "nationalisation": "price=90",
    "takeover_bid": "",
    "emergence": "",
    "dividend_true_up": "amount=0.1 dividend_date=2024-03-05",
}
# Each security has its faulty actions, and its closes by day. The last close drifts on, and `-` is no close.
FAULTS = {
    "TWICE": (["03-05 cash_dividend amount=1.50", "03-07 special_dividend amount=1.5"], "100"),
    "LARGE": (["03-06 cash_dividend amount=40 currency=USD franked=0.5 conduit=0.25"], "100"),
    "LAPSED": (["03-06 rights held=4 received=1 amount=0.2"], "100"),
    "UNMOVED": (["03-06 split held=1 received=2"], "100"),
    "INVERTED": (["03-06 split held=1 received=2"], "100 101 200"),
    "EARLY": (["03-07 split held=1 received=2"], "100 101 50"),
    "COUNTED": (["03-06 par_value_change old_par=1 new_par=0.5"], "100 101 50"),
    "MERGED": (["03-14 merger held=1 received=3 other=JUMP amount=5.0 currency=USD"], "100"),
    "SUDDEN": (["03-06 cash_dividend amount=1 announced=2024-03-05"], "100"),
    "BLIND": (["03-15 spin_off held=2 received=1 other=UNPRICED"], "100"),
    "JUMP": ([], "100 150.50"),
    "PENCE": ([], "100 1.01"),
    "GAP": ([], "100 - 101"),
    "STILL": ([], "100 101 102 103 103 103 103 103 103 103"),
    "EURO": ([], "100"),
}
EURO_RATES = "1.1 1.25 - 1.26 1.27 1.27 1.27 1.27 1.27 1.27"
FINGERPRINTS = [
    "2024-03-05 fx_jump EUR/USD 5c7462990ef95515",
    "2024-03-05 hundredfold_flip PENCE 39459a9b4a4b3cd2",
    "2024-03-05 large_move JUMP e010f70b2ff33e51",
    "2024-03-05 missing_price GAP abdc8adcd4f57e1e",
    "2024-03-06 action_without_move UNMOVED 63d45679bdadc175",
    "2024-03-06 inverted_ratio INVERTED f63c4bb99e90ef68",
    "2024-03-06 large_dividend LARGE 347d7d04c97a3802",
    "2024-03-06 misdated_action EARLY 25226a788f7f4d24",
    "2024-03-06 short_notice SUDDEN d1ea820da5ad16e9",
    "2024-03-06 unpriced_action LAPSED 8879f154c1d8a8e2",
    "2024-03-07 duplicate_dividend TWICE 6fa2a4bb86717e11",
    "2024-03-07 share_count COUNTED 7f462ff2a0e44ed2",
    "2024-03-09 closed_day JUMP 94a7358d1a927aa9",
    "2024-03-14 exit_terms MERGED b3e359ab55dd1a51",
    "2024-03-14 price_after_exit MERGED 2c23d48b70f05b8d",
    "2024-03-14 stale_price STILL 454f63ac30c83229",
    "2024-03-14 vacancy - 4ecaf595ba8469eb",
    "2024-03-15 missing_rate CHF/USD 006889057ac1e53a",
    "2024-03-15 missing_rate CHF/USD 1849a8049d44a1fc",
    "2024-03-15 missing_rate CHF/USD 2d3487a0ce137f73",
    "2024-03-15 missing_rate CHF/USD 31ff5d8869004b74",
    "2024-03-15 missing_rate CHF/USD 32b6e708d1b100d2",
    "2024-03-15 missing_rate CHF/USD 3b1f256e19d33a75",
    "2024-03-15 missing_rate CHF/USD 40957f2c52277e57",
    "2024-03-15 missing_rate CHF/USD 64ddb34d4e5f90de",
    "2024-03-15 missing_rate CHF/USD 6b1688cd1fde09d3",
    "2024-03-15 missing_rate CHF/USD 6ec35b69f626b8cf",
    "2024-03-15 missing_rate CHF/USD 70a5f026500329bd",
    "2024-03-15 missing_rate CHF/USD 86fe62a04f3bee82",
    "2024-03-15 missing_rate CHF/USD 8d54e9cff2f9c926",
    "2024-03-15 missing_rate CHF/USD 9b8812a727c7e08c",
    "2024-03-15 missing_rate CHF/USD a75e7a2686d57e21",
    "2024-03-15 missing_rate CHF/USD adcde11ae71505f7",
    "2024-03-15 missing_rate CHF/USD b3c5385e8f2935ab",
    "2024-03-15 missing_rate CHF/USD c76ea22b64194bcc",
    "2024-03-15 missing_rate CHF/USD c8dbf62e758782d0",
    "2024-03-15 missing_rate CHF/USD e4900cc0cb4f5a37",
    "2024-03-15 missing_rate CHF/USD f2763401fb59e3cc",
    "2024-03-15 price_after_exit DELISTING c69344d28ffcc0d5",
    "2024-03-15 price_after_exit NATIONALISATION c543f88b966d195c",
    "2024-03-15 stale_rate EUR/USD 628fdfdbae1d24bb",
    "2024-03-15 unpriced_action UNPRICED 47e7d4108ea9937b",
    "2024-03-15 vacancy - 1fab3dbc31265ba6",
]


def action_file(actions):
    columns = "held received rights amount currency price other shares announced franked conduit"
    columns = [*columns.split(), "old_par", "new_par", "dividend_date"]
    rows = [["security", "ex_date", "type", *columns]]
    for security, action in actions:
        day, kind, *terms = action.split()
        given = {"announced": "2024-02-20"} | dict(term.split("=") for term in terms)
        rows.append([security, f"2024-{day}", kind, *(given.get(column, "") for column in columns)])
    return "".join(f"{','.join(row)}\n" for row in rows)


def close_rows(security, closes):
    closes = closes.split()
    closes += [f"{float(closes[-1]) + n / 100:.2f}" for n in range(1, len(DAYS) - len(closes) + 1)]
    return "".join(f"{d},{security},{close}\n" for d, close in zip(DAYS, closes, strict=True) if close != "-")


def faulty_market(desk):
    members = FAULTS | {
        kind.upper(): ([f"03-15 {kind} currency=CHF {terms}"], "100") for kind, terms in TERMS.items()
    }
    desk.adopt(
        'id = "TEST"\nname = "Test"\nbase_date = 2024-03-04\nbase_value = 1000\ncalendar = "XNYS"\n'
        'series = [{ ticker = "TEST", currency = "USD", returns = "gross" }]\n'
        '[actions]\nnotice_days = 2\nspin_off = "new_line"\nminimum_members = 36\n'
    )
    listed = (f"{s},{s},{'EUR' if s == 'EURO' else 'USD'},XNYS\n" for s in [*members, "CHILD", "UNPRICED"])
    desk.load("securities", "security,name,currency,exchange\n" + "".join(listed))
    closes = "".join(close_rows(security, closes) for security, (_, closes) in members.items())
    desk.load("prices", f"date,security,close\n{closes}2024-03-09,JUMP,151\n")
    desk.load("fx", f"date,base,quote,rate\n2024-02-01,CHF,USD,1.1\n{close_rows('EUR,USD', EURO_RATES)}")
    desk.load("shares", "date,security,shares\n2024-03-01,COUNTED,1000\n2024-03-07,COUNTED,1001\n")
    desk.load("actions", action_file((s, action) for s, (own, _) in members.items() for action in own))
    basket = "effective_date,security,shares\n" + "".join(f"2024-03-04,{s},1000\n" for s in members)
    desk.load("baskets", basket, "--index TEST --reason launch")
    return desk


def fingerprints(desk):
    result = desk.attempt("check TEST --format json")
    assert result.status == 1, result.err
    return [
        f"{f['date']} {f['check']} {f['security'] or '-'} {f['fingerprint']}" for f in json.loads(result.out)
    ]


def test_warnings_keep_their_fingerprints(tmp_path):
    found = fingerprints(faulty_market(Desk(tmp_path)))

    assert [warning for warning in FINGERPRINTS if warning not in found] == []


# A proposal stores a digest of its impact. If that changes, no pending proposal can be approved as it stands.

# Each kind has its header, a row that replaces a fact of the sample, and a row that adds one.
ROWS = {
    "securities": (
        "security,name,currency,country,exchange,issuer,isin,kind,first_traded,share_class",
        "COG,Cog plc,GBX,GB,XLON,COGS,GB0000000009,reit,2020-01-02,B",
        "DYNE,Dyne,EUR,FR,XPAR,DYNES,FR0000000002,adr,2021-01-04,A",
    ),
    "aliases": (
        "date,alias,security,until",
        "2024-01-02,ACM,COG,2024-06-28",
        "2024-02-01,BLT,BÖ|LT,2024-12-31",
    ),
    "prices": ("date,security,close,volume", "2024-03-08,ACME,111.50,1200", "2024-03-11,ACME,112,900"),
    "fx": ("date,base,quote,rate", "2024-03-04,EUR,USD,1.20", "2024-03-07,EUR,USD,1.3"),
    "shares": (
        "date,security,shares,free_float,announced",
        "2024-03-04,ACME,1100,0.75,2024-03-01",
        "2024-03-07,COG,500,0.5,2024-03-05",
    ),
    "taxes": ("date,country,rate,table", "2024-01-01,US,0.15,", "2024-02-01,FR,0.25,solactive"),
    "actions": (
        "ex_date,security,type,amount,currency,franked,conduit,announced,held,received,other,price",
        "2024-03-06,ACME,cash_dividend,8.0,EUR,0.5,0.25,2024-03-01,,,,",
        "2024-03-08,ACME,spin_off,,USD,,,2024-03-01,2,1,COG,7",
    ),
    "baskets": (
        "effective_date,security,shares,free_float,cap_factor,weight_date,weight,reserve,index",
        "2024-03-04,ACME,10,0.8,0.5,2024-03-04,,,TEST\n2024-03-04,BÖ|LT,20,1,1,2024-03-04,,,TEST",
        "2024-03-07,ACME,,,,,0.4,,TEST\n2024-03-07,BÖ|LT,,,,,0.6,,TEST\n2024-03-07,COG,,,,,,1,TEST",
    ),
    "profiles": (
        "date,index,security,revenue_share,segment,exposure,exception",
        "2024-03-01,TEST,COG,0.2,Casinos,0.5,A pure play soon",
        "2024-03-07,TEST,ACME,0.8,Games,0.9,",
    ),
    "holders": (
        "date,security,holder,group,stake,related",
        "2024-03-04,BÖ|LT,State,corporate,0.25,Crown",
        "2024-03-05,ACME,Founder,insider,0.1,Family",
    ),
    "limits": ("date,security,limit", "2024-03-04,BÖ|LT,0.3", "2024-03-05,ACME,0.25"),
    "sessions": ("date,exchange,status,closes_at", "2024-03-28,XNYS,closed,", "2024-04-02,XNYS,early,12:30"),
    "ticks": ("time,security,price", "2024-03-05T09:30:20,ACME,103.5", "2024-03-05T09:30:40,ACME,101.5"),
}
CORRECTION_DIGESTS = {
    "securities": {
        "replace": "86930fd2e486b57156392669b1abb2d83a6ea963897ea1a65d8504d57bfffe38",
        "add": "60dad49059d36446a777835d1cc5a82445b41634c5ca0ed20fd813e36d7e6d5d",
        "retract": "2b985c3cd6ca1db3b334554be0b8007c6a8879dfad876e767385f1f685e70347",
    },
    "aliases": {
        "replace": "7b58e631e72f5644b69a37badcf2d41634f7fb0a4c11589c2c74822d68157846",
        "add": "0bbff107df1d2243737a20be98ff142578e26fa830e6f0bab312e7836336fc45",
        "retract": "9057d9cfb8ee72f13041134aafa5d29f19f088e14665fed07686140328ad0e34",
    },
    "prices": {
        "replace": "3cf3ef25fad8b303ebf962c1ace01cf497c85f8baf9837611d4891482691a219",
        "add": "80f79bf247e15a7b1e595345554e5b644e4b360b1e5a86a14a1a2bfafde1de81",
        "retract": "debe15c655181855bd63f79279e96437ae2f20b7cb55ea400526d0165fda94f8",
    },
    "fx": {
        "replace": "dcf315ec101b8ce83103f47dad72b57672856552a807edeb18882577ee66a556",
        "add": "f53b87097ce3d3bbb17e6833ce10af5de8e7d095c7d4d08c8c71090700412824",
        "retract": "9e79669ede9024a55c0227f826e65fdaf7de6b45c23b49395d2b8ca1d3dabdbb",
    },
    "shares": {
        "replace": "5bf0f21e7a4b0a8ad79ead694c9c6eabd19d0ae19774775e398aca394acbac52",
        "add": "05608a97fe16e4ca0dba8a6863e6fee45e28a4d9c0fd2af751542ff592429efd",
        "retract": "5f8fae45f9171cd8ff7a26f87b02de0d9b766f868765a84aa191c0526d925a5c",
    },
    "taxes": {
        "replace": "41a111b15320fa33996ef93097ce00b772735012f7eb9e36b4489f9c4d195ffe",
        "add": "34d7e066536ed620e5e113641671ebc18d81939f031e1bf9a441833bc12aeb16",
        "retract": "8df1246415f9c041da110e7f3033be2fc763bced3404de18638cf1e5f8c30b74",
    },
    "actions": {
        "replace": "a9f3fadacdaf93c021da9649a13b365aa41f704f658caf50f16a7cf0122473a9",
        "add": "ee01b65f67b413b1ab8261429456d4c13611d0d0e737f91dc918f4eb2910b8dc",
        "retract": "6a35cc62edd3a5350c7ea77f88de059cb9f9f63215af7d85eaa354ebad6cd1a3",
    },
    "baskets": {
        "replace": "e3b6daed7251361256fa322737b6984fe11bcf1958938fbd2423f7da397d075e",
        "add": "28133c77afb0e1a9c20aba16b72afcae72f6a8fb3a361439d09a07731972d03b",
        "retract": "5f337fdcb72552ebd79b48ef09cba08de2aa64ec708d7c6c1793fc6fe48f021c",
    },
    "profiles": {
        "replace": "8e74a3ef03159476977083e416e7b9ce320cc30edc35d791f6a74b30f456d757",
        "add": "2e726356742ebb07ca6e740c4e4eaf121708803273c298613a6bf398446e58d3",
        "retract": "03242c86dfa17a2fac9afbbfa99d4948f04e6e5e1e34134b94b4b35cf6b05071",
    },
    "holders": {
        "replace": "71ed7f7fb5189c4a616f1e637d2808688a1a67503d986fce3a057e13ecf5365e",
        "add": "94e98ff36e9b8d8207d15be9a74994a20b502bf7bd1ac98068516c603a15964b",
        "retract": "e7fb70524975b54808317872d3914af6311dd97dc8db5f63c45da05325ed411f",
    },
    "limits": {
        "replace": "bfd24696cadb2c21c65dd699b3ab6aebd79b2908faeb1094b2c7700c2ae8dbdd",
        "add": "a1a07c80891c823317faba991cf468bc887b4756e73f5c6667ac5b116040160a",
        "retract": "2a9ddf9141fa2ce1cf645e4a4fab8bffc909111341b6dd167049a2a3fcc422ab",
    },
    "sessions": {
        "replace": "48d052ba87a0ae826c870a1d2cbc3167e0a9a5911d6e6fa2d7f9d20dbf55c34e",
        "add": "1693769f8a4fb00469e6288038778f5360189aeddc938cf80a42481e3cdc4f7c",
        "retract": "b1a70dad604708ee9fc63a0ae9e7cdb44833d1395e401612cc4bd22bf76f89bc",
    },
    "ticks": {
        "replace": "d5d1dc2a0be7ff1abdaa6eefb7cee0d5b95e4d9aa52f5d350086176aa6699aec",
        "add": "951d06fd2794b003992dd3a70154f700c30e166d748413b0d9461f998e4a9cd9",
        "retract": "548bc014f0d44864a6a086387c9bcdbeff3fbf985d06f5b2697996db78631e4c",
    },
}
DECISION_DIGESTS = {
    "add TEST COG --shares 100 --free-float 0.5": (
        "76509c4d88d173ec2bc23fba4d93b2bfd59e6b645a8e3fcc9add4568b951740e"
    ),
    "add TEST COG --weight 0.1": "4a3bb96489ea809de9e39cc960e0e486f0fe5bb3fd1cc60bc2b8fdc19f2c444b",
    "delete TEST BÖ|LT --price 0.50 --effective 2024-03-08": (
        "1a1ef78dd039fabdccd4130c35798574ec5e1bf8568a42edf6424880db77e809"
    ),
    "substitute TEST ACME --with COG --price 99 --shares 70 --free-float 0.9": (
        "983b2ca7705043748c8fe34532f8fa4bbae5a717c352969c1c101f7d63e0a499"
    ),
    "keep TEST ACME": "be926c6d2022d487c26bd9bb6713e7c5a2ed5876eb1c102860e164770374fef1",
    "price TEST ACME --price 95.5": "3b9eca2a0f092b4b5d25ca1b7ad7b0e0e9bfdc36f7de6bbeaf78e14bbbc3b4bf",
    "float TEST ACME --free-float 0.6 --effective 2024-03-11": (
        "a7132c3812135773349a7529558a763d2e767d3d24be0feae0e033cc8f2dd245"
    ),
    "reweight TEST ACME --weight 0.3": "c0573fca3a5cf023de52886e767287376adeaf5f9818db7fed8d9afd464131cc",
    "reweight TEST": "120e457e9193d9b7f5a22ac975771071e9c288d106f11ed3abbc5d1582a2e966",
    "disruption TEST": "36e6340339c2f25c5c4fd4c6067905d90ca10e61db44ae1151d80948faf95a8d",
    "cease TEST": "6da13dded54603e7418cee7790bfaf2cdaf266be440f318a9bfede74daeb8b97",
}


def digest(desk, line):
    desk.run(f"{line} --reason test")
    return stored(desk, "proposal.v1")[-1]["event"]["impact"]


def correction_digests(desk, kind):
    """The fact that is retracted is the added one, since the levels need some of the others."""
    header, replacing, adding = ROWS[kind]
    index = "--index TEST" if kind == "ticks" else ""
    old, new = (desk.file(f"{header}\n{rows}\n") for rows in (replacing, adding))
    found = {
        "replace": digest(desk, f"correct {kind} {old} {index}"),
        "add": digest(desk, f"correct {kind} {new} {index}"),
    }
    desk.run(f"approve {desk.position} --actor committee --reason test --outcome restate")
    return found | {"retract": digest(desk, f"correct {kind} {new} --retract {index}")}


def decision_digest(desk, terms):
    effective = "" if "--effective" in terms else "--effective 2024-03-07"
    return digest(desk, f"decide {terms} {effective} --announced 2024-03-01")


@pytest.mark.parametrize("kind", ROWS)
def test_corrections_keep_their_digests(sample, kind):
    assert correction_digests(sample, kind) == CORRECTION_DIGESTS[kind]


@pytest.mark.parametrize("terms", DECISION_DIGESTS)
def test_decisions_keep_their_digests(sample, terms):
    assert decision_digest(sample, terms) == DECISION_DIGESTS[terms]


# Auditors read a pack's tables by their headers.

PACK_HEADERS = {
    "chain.csv": "position,topic,digest,filing,hash",
    "tables/levels.csv": "series,date,first_published,published,replayed,divisor,event",
    "tables/publications.csv": "series,date,level,divisor,event,recorded_at,actor,restates",
    "tables/events.csv": "position,topic,index,date,recorded_at,actor,source,sha256,reason,proposal",
    "tables/records.csv": "point,event,index,date,kind,summary,reason,actor,recorded_at,documents,keep_until",
    "tables/corrections.csv": "proposal,status,fact,was,event,becomes",
    "tables/adjustments.csv": "series,date,cause,security,rule,event,price_before,price_after,"
    "shares_before,shares_after,divisor_before,divisor_after,note",
}


def pack_headers(desk):
    desk.run("evidence TEST --out new.zip")
    with ZipFile(desk.folder / "new.zip") as pack:
        return {name: pack.read(name).decode().splitlines()[0] for name in pack.namelist() if ".csv" in name}


def test_the_tables_of_a_pack_keep_their_headers(sample):
    headers = pack_headers(sample)

    assert {name: headers.get(name) for name in PACK_HEADERS} == PACK_HEADERS


def test_pooled_closes_cite_their_files_in_a_sentence_that_is_read_back(tmp_path):
    """An import pools its files above 20,000 closes, and these are 21 files of 1,000."""
    desk, names = Desk(tmp_path).start(), [f"S{number:02}" for number in range(19)]
    desk.load("securities", "security,name,currency\n" + "".join(f"{name},{name},USD\n" for name in names))
    (tmp_path / "closes").mkdir()
    days = [date(2021, 6, 8) + timedelta(days=n) for n in range(1000)]
    for name in ("ACME", "BOLT", *names):
        closes = "".join(f"{day},60\n" for day in [*days[1:], "2024-03-05"])
        desk.file(f"date,close\n{closes}", f"closes/{name}.csv")
    before = desk.position

    desk.run("import prices closes")

    sentence = f"a file to a security, each named by one of events {before + 1} to {before + 21}"
    assert stored(desk, "closes.v1")[-1]["source"]["read_as"] == sentence
    cited = {event["source"] for event in desk.json("explain TEST 2024-03-05 --security BOLT")["events"]}
    assert {"21 files", "BOLT.csv"} <= cited


# Generated clients name their classes by the titles of the console's schemas.

SCHEMA_TITLES = {
    "Adjustment", "ApprovedProposal", "Assessment", "Candidate", "Cause", "CorrectedInput", "DayDifference",
    "DayImpact", "Difference", "DivisorChange", "ExplainedMember", "ExplainedNight", "ExplainedRate",
    "Explanation", "FactChange", "Failure", "Finding", "Holding", "Impact", "IndexImpact", "IndexStatus",
    "Level", "LevelChange", "LoggedEvent", "MemberHistory", "Override", "Part", "Policy", "ProposalStatus",
    "PublishedVersion", "RateLeg", "ReviewDates", "ReviewRecorded", "RulebookVersion", "Run", "SealMet",
    "SeriesImpact", "Status", "StoredEvent", "Verdict", "Verification", "VerifierState", "Withholding",
}  # fmt: skip


def schema_titles(desk):
    with TestClient(create_app(desk.db, Access()), base_url="http://localhost") as client:
        parts = []
        json.loads(client.get("/api/v1/openapi.json").text, object_hook=lambda p: parts.append(p) or p)
    return {part["title"] for part in parts if part.get("type") == "object" and "title" in part}


def test_the_console_keeps_the_titles_of_its_schemas(sample):
    assert SCHEMA_TITLES - schema_titles(sample) == set()
