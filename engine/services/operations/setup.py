"""Creating a deployment, or bringing it up to this release."""

import logging
from datetime import datetime

from sqlalchemy.exc import IntegrityError

from config.settings import Settings
from engine.errors import InputError
from engine.runtime.deployment import Deployment
from engine.runtime.keys import Keys
from engine.runtime.storage_faults import explaining_faults
from engine.store import schema
from engine.store.tables.deployment import DeploymentRow

log = logging.getLogger(__name__)


@explaining_faults()
def initialize(settings: Settings, now: datetime) -> Deployment:
    """Safe to repeat, and to run from several replicas at once. An upgrade starts only once a backup is written."""
    deployment = Deployment(settings)
    try:
        make_folders(deployment)
        version = deployment.stored_version()
        deployment.database.require_utf8()
        if version != schema.known_versions()[-1]:
            if version is not None:
                _back_up_first(deployment, now, version)
            schema.upgrade(deployment.database)
        _record_start(deployment, now)
        # Without its key, a replica would start well and then fail at every link and authorization.
        with deployment.read() as work:
            Keys.load(settings, work.facts.key_fingerprint)
    except BaseException:
        deployment.close()
        raise
    return deployment


def make_folders(deployment: Deployment) -> None:
    try:
        deployment.settings.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        if file := deployment.database.file:
            file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not file.exists():
                file.touch(mode=0o600)
    except OSError as error:
        raise InputError(
            f"Can't write to {error.filename}: {error.strerror}. Set ENCAMINHA_DATA_DIR to a folder of your own."
        ) from None


def _back_up_first(deployment: Deployment, now: datetime, version: str) -> None:
    from engine.services.operations.backup.saving import back_up

    backup = back_up(deployment, now, stem=f"before-upgrade-{version}")
    log.warning("Upgrading the database from format %s. It was backed up to %s.", version, backup.path)


def _record_start(deployment: Deployment, now: datetime) -> None:
    try:
        with deployment.write(now) as work:
            if work.session.get(DeploymentRow, 1) is None:
                fingerprint = Keys.create(deployment.settings).fingerprint
                work.session.add(DeploymentRow(started_at=now, key_fingerprint=fingerprint))
    except IntegrityError:
        # Another replica got there first.
        pass
