"""The load benchmark's database: Rio Grande do Sul's real network, made-up staff, and years of made-up cases."""

import random
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from config.settings import load_settings
from engine.network.catalogue import Care
from engine.network.scope import WHOLE_NETWORK, Scope
from engine.referrals.terms import Priority, Role
from engine.referrals.visit import Visit
from engine.runtime.deployment import Deployment, Work
from engine.services.cases import answering, visits
from engine.services.cases.lookup import case_by_id, open_attempt
from engine.services.cases.requesting import open_case
from engine.services.network.options import offers_of
from engine.services.people.subscriptions import subscribe
from tests.support.bot_api import BotApi
from tests.support.bot_api_chats import Person
from tests.support.shared_data import ROOT
from tests.support.staffing import enrolled, staff_of

YEARS = 5
_SUBSCRIBED_TOWNS = 10
_IMPORTS = (
    ("regions", "geo/health_hierarchy.csv", "--uf", "RS"),
    ("procedures", "health/TabelaUnificada_202608_v2608141139.zip"),
    ("facilities", "health/facilities_pr_rs.csv", "--uf", "RS"),
    ("production", "health/flows_sih_rs_2022.csv.gz"),
)
_ABOUT_A_CASE = ("referral", "attempt", "event", "booking", "outbox")
_IDS = {"referral_id": "referral", "attempt_id": "attempt", "confirmed_attempt_id": "attempt"}


class Cast(NamedTuple):
    clerks: list[Person]
    # By the facility's CNES number.
    centres: dict[str, Person]


def import_the_state() -> None:
    """As docs/load-a-state.md does, into the data folder that the environment names."""
    commands = [("init",), *(("import", kind, str(ROOT / file), *rest) for kind, file, *rest in _IMPORTS)]
    for command in commands:
        subprocess.run([sys.executable, "-m", "bot.cli", *command], check=True, stdout=subprocess.DEVNULL)


def add_staff(api: BotApi, conversations: int) -> Cast:
    """A clerk in each of so many towns, somebody at every hospital, and one finished case from each clerk."""
    chance = random.Random(7)
    with closing(Deployment.open(load_settings())) as deployment:
        with deployment.write() as work:
            towns = chance.sample(sorted(work.network.towns), conversations)
            cast = Cast(
                [enrolled(work, api, Role.REQUESTER, f"Atendente {ibge}", ibge) for ibge in towns],
                {
                    cnes: enrolled(work, api, Role.PROVIDER, f"Central {cnes}", cnes=cnes)
                    for _, cnes in sorted(work.network.facilities)
                },
            )
            for scope in (WHOLE_NETWORK, *map(Scope.of_town, towns[:_SUBSCRIBED_TOWNS])):
                subscribe(work, f"{scope.key or 'estado'}@example.org", scope, "Gestão", "pt")
            cares = [care for care in sorted(work.network.offered) if len(offers_of(work, care)) >= 20]
        long_ago = datetime.now(UTC) - timedelta(days=365 * YEARS)
        for clerk, town in zip(cast.clerks, towns, strict=True):
            _live_a_case(deployment, cast, clerk, town, chance.choice(cares), long_ago)
    return cast


def _live_a_case(deployment: Deployment, cast: Cast, clerk: Person, town: int, care: Care, now: datetime) -> None:
    def answer(work: Work, *, yes: bool) -> None:
        attempt = open_attempt(work, case_by_id(work, case.id))
        assert attempt
        staff = staff_of(work, cast.centres[attempt.cnes])
        answering.confirm(work, staff, attempt, Visit(work.today)) if yes else answering.refuse(work, staff, attempt)

    with deployment.write(now) as work:
        case = open_case(work, staff_of(work, clerk), town, care, Priority.GREEN, "JS")
    for yes in (False, True):
        with deployment.write(now) as work:
            answer(work, yes=yes)
    with deployment.write(now) as work:
        visits.record_attendance(work, staff_of(work, clerk), case_by_id(work, case.id), came=True)


def add_history(database: Path, cases: int) -> None:
    """Copies the finished cases evenly up to today, and leaves them as erasure and pruning would have."""
    retention_days = load_settings().retention_days
    with closing(sqlite3.connect(database)) as db, db:
        db.execute("PRAGMA cache_size = -500000")
        db.execute("UPDATE outbox SET done_at = queued_at, message_id = -id")
        strides = {table: db.execute(f"SELECT max(id) FROM {table}").fetchone()[0] for table in _ABOUT_A_CASE}
        copies = cases // strides["referral"]
        days_apart = 365 * YEARS / copies
        db.execute("CREATE TEMP TABLE copy (n INTEGER PRIMARY KEY, later, age)")
        rows = [(n, f"+{n * days_apart} days", (copies - n) * days_apart) for n in range(1, copies)]
        db.executemany("INSERT INTO copy VALUES (?, ?, ?)", rows)
        for table in _ABOUT_A_CASE:
            columns = [(name, kind) for _, name, kind, *_ in db.execute(f"PRAGMA table_info({table})")]
            values = ", ".join(_copied(table, name, kind, strides, retention_days) for name, kind in columns)
            db.execute(f"CREATE TEMP TABLE original_{table} AS SELECT * FROM {table}")
            kept = "WHERE age < 30" if table == "outbox" else ""
            db.execute(f"INSERT INTO {table} SELECT {values} FROM copy CROSS JOIN original_{table} {kept}")
        db.execute("DELETE FROM outbox WHERE id <= ?", [strides["outbox"]])
        expired = "SELECT id, changed_at FROM referral WHERE changed_at <= datetime('now', ?)"
        db.execute(f"INSERT INTO expiry (referral_id, ended_at) {expired}", [f"-{retention_days} days"])


def _copied(table: str, column: str, kind: str, strides: dict[str, int], retention_days: int) -> str:
    if column == "id" or column in _IDS:
        return f"{column} + n * {strides[_IDS.get(column, table)]}"
    special = {
        "code": "code || n",
        "options": f"iif(age < {retention_days}, options, '[]')",
        "card": "iif(card = '', '', 'past-' || n || card)",
        "message_id": f"message_id - n * {strides['outbox']}",
    }
    by_kind = {"DATETIME": f"datetime({column}, later) || '.000000'", "DATE": f"date({column}, later)"}
    return special.get(column) or by_kind.get(kind) or f'"{column}"'
