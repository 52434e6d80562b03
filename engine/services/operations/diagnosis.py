"""What is wrong with a deployment's own data, and how to mend it. Looking changes nothing."""

import os
import shutil
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum

from sqlalchemy.exc import DBAPIError
from sqlmodel import col, func, select

from config.settings import Settings
from engine.errors import InputError
from engine.messaging import inbox, outbox
from engine.runtime import job_pauses
from engine.runtime.deployment import Deployment, Work
from engine.runtime.jobs import CLOCK_TOLERANCE
from engine.runtime.keys import KEY_FILE, SHORTEST_KEY, Keys, next_secret
from engine.services.network.check import check_network
from engine.services.operations import health
from engine.services.people.staff import everyone
from engine.services.reports.emails import failing_emails
from engine.store.copying import damage
from engine.store.database import Database
from engine.store.tables.deployment import DeploymentRow
from engine.store.tables.messages import InboxRow
from engine.store.tables.referrals import Event

_LEAST_FREE_BYTES = 500_000_000
_LONGEST_WAIT = timedelta(minutes=5)
# A job may wait behind a state's import or plan.
_LONGEST_JOB_WAIT = timedelta(hours=1)
_CHECK_SERVE = "Check that `encaminha serve` is running, and read its log."
_NEED_THE_DATABASE = ("writing", "key", "network", "staff", "queues", "deadlines", "jobs", "clock")


class Health(StrEnum):
    OK = "ok"
    # Turned off, or it depends on something that failed.
    SKIPPED = "skipped"
    WARNING = "warning"
    FAILED = "failed"


@dataclass(frozen=True)
class Diagnosis:
    check: str
    status: Health
    # What was found and, unless all is well, how to mend it. It holds no secret.
    message: str


def diagnose_storage(settings: Settings, now: datetime) -> Iterator[Diagnosis]:
    yield _folder(settings)
    try:
        yield from _database(settings, now)
        return
    except InputError as error:
        fault = str(error)
    except DBAPIError as error:
        fault = (
            f"It failed ({str(error.orig).splitlines()[0]}). Check that its server is running, and its user's rights."
        )
    yield Diagnosis("database", Health.FAILED, fault)
    yield from (Diagnosis(check, Health.SKIPPED, "It needs the database.") for check in _NEED_THE_DATABASE)


def _folder(settings: Settings) -> Diagnosis:
    folder = settings.data_dir
    if not os.access(folder, os.F_OK):
        remedy = "Run `encaminha init`, or set ENCAMINHA_DATA_DIR to the deployment's folder."
        return Diagnosis("folder", Health.FAILED, f"There is no {folder}. {remedy}")
    if not (folder.is_dir() and os.access(folder, os.W_OK | os.X_OK)):
        remedy = "Run this as the user that owns it, or correct ENCAMINHA_DATA_DIR."
        return Diagnosis("folder", Health.FAILED, f"{folder} is not a folder that this user can write to. {remedy}")
    free = shutil.disk_usage(folder).free
    if free < _LEAST_FREE_BYTES:
        status = Health.FAILED if free < health.FULL_BELOW_BYTES else Health.WARNING
        return Diagnosis("folder", status, f"{folder} has only {free / 1e6:,.0f} MB free. Make room there.")
    return Diagnosis("folder", Health.OK, f"{folder}, with {free / 1e9:,.1f} GB free.")


def _database(settings: Settings, now: datetime) -> list[Diagnosis]:
    with closing(Database(settings.database)) as database:
        if fault := damage(database):
            raise InputError(
                f"{database.file} can't be read ({fault}). Check its owner. If it is damaged, stop `serve` "
                "and run `encaminha restore FILE --replace` with the latest backup."
            )
        database.require_utf8()
    with closing(Deployment.open(settings)) as deployment, deployment.read(now) as work:
        if work.session.get(DeploymentRow, 1) is None:
            raise InputError("Its set-up was not finished. Run `encaminha init`.")
        kind = "SQLite" if deployment.database.is_sqlite else "PostgreSQL"
        found = Diagnosis("database", Health.OK, f"{kind}, format {deployment.stored_version()}.")
        rest = [check(work) for check in (_key, _network, _staff, _queues, _deadlines, _jobs, _clock)]
    with closing(Deployment.open(settings)) as deployment:
        return [found, _writing(deployment), *rest]


def _writing(deployment: Deployment) -> Diagnosis:
    if trouble := health.try_writing(deployment, thorough=True):
        remedy = "Nothing new can be stored. Free some space on the database's disk, and check its user's rights."
        return Diagnosis("writing", Health.FAILED, f"A trial write failed ({trouble.reason}). {remedy}")
    return Diagnosis("writing", Health.OK, "The database takes writes.")


def _key(work: Work) -> Diagnosis:
    try:
        secret, upcoming = work.keys.secret, next_secret(work.settings)
    except InputError as error:
        return Diagnosis("key", Health.FAILED, str(error))
    path = work.settings.data_dir / KEY_FILE
    if os.name == "posix" and path.exists() and path.stat().st_mode & 0o077:
        return Diagnosis("key", Health.WARNING, f"Other users may be able to read it. Run `chmod 600 {path}`.")
    if len(secret) < SHORTEST_KEY:
        remedy = "Change it with `encaminha keys rotate`."
        return Diagnosis("key", Health.WARNING, f"It has under {SHORTEST_KEY} characters. {remedy}")
    if upcoming == secret:
        remedy = "Run `encaminha keys rotate` here to finish it."
        return Diagnosis("key", Health.WARNING, f"The next key is already in force, after a rotation. {remedy}")
    ready = f" The next one is here too, with the fingerprint {Keys(upcoming).fingerprint}." if upcoming else ""
    return Diagnosis("key", Health.OK, f"It is this database's.{ready}")


def _network(work: Work) -> Diagnosis:
    network = work.network
    if not network.offered:
        remedy = "Load yours with `encaminha import`, or try `encaminha init --example rs-chemotherapy`."
        return Diagnosis("network", Health.FAILED, f"Nobody offers anything, so nobody can be referred. {remedy}")
    size = f"{len(network.towns):,} municipalities and {len(network.destinations):,} destinations."
    if gaps := [f"{finding.title}: {len(finding.items):,}." for finding in check_network(work) if finding.items]:
        return Diagnosis("network", Health.WARNING, f"{size} {' '.join(gaps)} `encaminha check` says how to mend each.")
    return Diagnosis("network", Health.OK, size)


def _staff(work: Work) -> Diagnosis:
    if people := everyone(work):
        return Diagnosis("staff", Health.OK, f"{len(people):,} enrolled.")
    return Diagnosis("staff", Health.WARNING, "Nobody is enrolled. Start with `encaminha staff invite --role admin`.")


def _queues(work: Work) -> Diagnosis:
    for direction, (count, oldest) in {"incoming": inbox.backlog(work), "outgoing": outbox.backlog(work)}.items():
        if oldest and work.now - oldest > _LONGEST_WAIT:
            found = f"Waiting since {_local(work, oldest)}: {count:,} {direction}."
            return Diagnosis("queues", Health.WARNING, f"{found} {_CHECK_SERVE}")
    if crashed := work.session.exec(select(func.count()).select_from(InboxRow).where(col(InboxRow.set_aside))).one():
        remedy = "Each sender was told. The log of `serve` has the tracebacks: report them as bugs."
        return Diagnosis("queues", Health.WARNING, f"Messages that crashed their handler: {crashed:,}. {remedy}")
    return Diagnosis("queues", Health.OK, "No message is held up.")


def _deadlines(work: Work) -> Diagnosis:
    count, oldest = health.overdue_deadlines(work)
    if oldest and work.now - oldest > _LONGEST_WAIT:
        found = f"Cases with an overdue reminder or deadline: {count:,}, the oldest since {_local(work, oldest)}."
        return Diagnosis("deadlines", Health.WARNING, f"{found} {_CHECK_SERVE}")
    return Diagnosis("deadlines", Health.OK, "None is overdue.")


def _jobs(work: Work) -> Diagnosis:
    pauses = job_pauses.pauses(work)
    findings = [
        f"Jobs of kind {pause.kind} have been {'paused' if pause.fruitless_rounds else 'slowed'} since "
        f"{_local(work, pause.since)}, and are next tried at {_local(work, pause.until)}: {pause.reason}"
        for pause in pauses
    ]
    for kind, (count, oldest) in health.waiting_jobs(work).items():
        if oldest and work.now - oldest > _LONGEST_JOB_WAIT and all(pause.kind != kind for pause in pauses):
            findings.append(f"Jobs of kind {kind} due since {_local(work, oldest)}: {count:,}. {_CHECK_SERVE}")
    if failing := failing_emails(work):
        findings.append(f"Addresses that are not getting their report: {len(failing):,}. The console lists them.")
    if not findings:
        return Diagnosis("jobs", Health.OK, "None is paused or held up.")
    stopped = any(pause.fruitless_rounds for pause in pauses)
    return Diagnosis("jobs", Health.FAILED if stopped else Health.WARNING, " ".join(findings))


def _clock(work: Work) -> Diagnosis:
    latest = work.session.exec(select(func.max(Event.at))).one()
    if latest and latest > work.now + CLOCK_TOLERANCE:
        found = f"It reads {_local(work, work.now)}, but a case's history has an entry of {_local(work, latest)}."
        remedy = "Keep it set by NTP. Deadlines that were set while it was ahead come that much later."
        return Diagnosis("clock", Health.WARNING, f"{found} {remedy}")
    return Diagnosis("clock", Health.OK, "Nothing on record is later than it.")


def _local(work: Work, moment: datetime) -> str:
    return f"{moment.astimezone(work.settings.zone):%Y-%m-%d %H:%M}"
