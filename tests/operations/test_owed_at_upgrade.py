"""Work that the released version still owed is done after the upgrade."""

import sqlite3
from contextlib import closing
from datetime import UTC, date, datetime

from sqlmodel import select

from config.settings import load_settings
from engine.runtime import jobs
from engine.runtime.deployment import Deployment
from engine.services.people.jobs import JobKind
from engine.services.reports import emails, runs
from engine.store.tables.jobs import UploadPiece
from engine.store.tables.reports import EmailRow
from tests.support.released import KEY, RELEASED

NOON, LATER = "'2026-04-01 12:00:00.000000'", "'2026-04-01 13:00:00.000000'"
OWED = f"""
UPDATE report SET month = '2026-03-01', scope = 'state';
UPDATE subscription SET scope = 'state', ended_at = NULL;
INSERT INTO console_job VALUES
    (7, 'dry-run', '{{}}', 6, {NOON}, 'queued', '', NULL, 0, NULL, '{{}}', '', NULL),
    (8, 'division', '{{}}', 6, {NOON}, 'running', 'dead', {LATER}, 1, 0.5, '{{}}', '', NULL),
    (9, 'flows', '{{}}', 6, {NOON}, 'failed', '', NULL, 1, NULL, '{{}}', 'No "demand".', {NOON});
INSERT INTO upload_piece VALUES (7, 0, 0, X'6162');
INSERT INTO month_run VALUES ('2026-03-01', 0, '', {LATER}, 2, 0, NULL, NULL, NULL);
INSERT INTO report_email VALUES
    (2, 1, 1, '2026-03-01', 1, {NOON}, {NOON}, 0, 0, NULL, ''),
    (3, 1, 1, '2026-03-01', 0, {NOON}, {LATER}, 0, 3, NULL, '451 later'),
    (4, 1, 1, '2026-03-01', 0, {NOON}, {LATER}, 1, 1, NULL, ''),
    (5, 1, 1, '2026-03-01', 0, {NOON}, NULL, 0, 1, NULL, '550 unknown');
"""


def test_owed_jobs_months_and_emails_are_carried_into_the_one_queue(database, cli, data_dir, tmp_path, monkeypatch):
    monkeypatch.setenv("ENCAMINHA_SECRET_KEY", KEY)
    old = data_dir / "encaminha.db" if database == "sqlite" else tmp_path / "old.db"
    data_dir.mkdir()
    with closing(sqlite3.connect(old)) as connection:
        connection.executescript((RELEASED / "0001.sql").read_text(encoding="utf-8") + OWED)
    if database == "postgresql":
        with monkeypatch.context() as patch:
            patch.setenv("ENCAMINHA_DATABASE_URL", f"sqlite:///{old}")
            backup = cli("backup", "--json").json["path"]
        assert cli("restore", backup).status == 0
    assert cli("init").status == 0

    def claimed(hour):
        with deployment.write(datetime(2026, 4, 1, hour, tzinfo=UTC)) as work:
            found = [claim.job for claim in iter(lambda: jobs.claim(work, [*JobKind, runs.JOB, emails.JOB]), None)]
            for job in found:
                jobs.cancel(work, job.id)
            return {(job.kind, job.key or job.id): job.tries for job in found}

    with closing(Deployment.open(load_settings())) as deployment:
        with deployment.write() as work:
            assert jobs.job_by_id(work, 9).error == 'No "demand".'
            assert work.session.exec(select(UploadPiece.content).filter_by(job_id=7)).one() == b"ab"
            states = [email.state for email in emails.emails_by_id(work, range(1, 6))]
            assert states == ["sent", "queued", "retrying", "queued", "failed"]
            assert jobs.enqueue(work, "new") > 9
            # Only the owed email is unique to its month, as before.
            work.session.add(
                EmailRow(report_id=1, subscription_id=1, month=date(2026, 3, 1), owed=False, queued_at=work.now)
            )
        assert claimed(12) == {("dry-run", 7): 1, ("report-email", "2"): 1}
        assert claimed(13) == {
            ("division", 8): 2,
            ("month", "2026-03"): 3,
            ("report-email", "3"): 4,
            ("report-email", "4"): 1,
        }
