"""Moving a deployment to PostgreSQL, whole."""

from contextlib import closing

from engine.errors import InputError
from engine.runtime.deployment import Deployment
from engine.runtime.storage_faults import explaining_faults
from engine.store import schema
from engine.store.copying import fill, in_use
from engine.store.database import Database
from engine.store.dump import dumping


def move_database(deployment: Deployment, url: str) -> dict[str, int]:
    """Copies every row into an empty database and checks it there. The old one is left as it is."""
    with closing(_postgresql_at(url)) as target, explaining_faults():
        if schema.stored_version(target) is not None:
            raise InputError(
                "That database already holds an Encaminha deployment. Create an empty one, with no `init`."
            )
        target.require_utf8()
        refuse_if_in_use(deployment.database)
        with dumping(deployment.database) as dump:
            return fill(target, dump.version, dump.rows)


def refuse_if_in_use(database: Database) -> None:
    if in_use(database):
        raise InputError("The database is in use, and what is written now would be lost. Stop `encaminha serve` first.")


def _postgresql_at(url: str) -> Database:
    refusal = InputError("The new database's address must be postgresql://USER:PASSWORD@HOST/NAME.")
    if not url.startswith(("postgresql:", "postgres:", "postgresql+")):
        raise refusal
    try:
        return Database(url)
    except InputError:
        raise refusal from None
