"""A spreadsheet of staff to invite."""

from dataclasses import dataclass
from pathlib import Path

from engine.errors import InputError
from engine.network.network import Network
from engine.network.scope import Scope
from engine.network.text import fold
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.services.people.invitations import checked_details
from engine.services.people.scopes import find_scope, role_named
from engine.services.people.staff import everyone
from engine.sources import cells
from engine.sources.files import Source
from engine.sources.problems import quoted
from engine.sources.table import Column, open_table

MOST_PEOPLE = 20_000


@dataclass(frozen=True)
class Listed:
    name: str
    role: Role
    scope: Scope
    email: str
    enrolled: bool


def _role(cell: str) -> Role:
    if role := role_named(cell):
        return role
    raise InputError(
        f"{quoted(cell)} is not a role. Write solicitante, prestador, regulador, transporte or administrador."
    )


_COLUMNS = (
    Column("name", ("nome", "nome completo", "profissional", "servidor")),
    Column("role", ("função", "papel", "perfil"), parse=_role),
    Column("municipality", ("município", "cidade", "ibge", "código ibge", "código município"), required=False),
    Column("cnes", ("código cnes", "facility"), parse=cells.cnes, required=False),
    Column("region", ("região", "região de saúde", "macrorregião"), required=False),
    Column("email", ("e-mail", "correio eletrônico"), required=False),
)


def read_roster(work: Work, path: Path) -> list[Listed]:
    """Each person once. Every problem is raised in one `BadFile`."""
    source = Source(path)
    enrolled = {(fold(person.name), *grant) for person in everyone(work) for grant in person.grants}
    listed: dict[tuple[str, Role, Scope, str], Listed] = {}
    for row, (name, role, municipality, cnes, region, email) in open_table(source, _COLUMNS):
        if len(listed) == MOST_PEOPLE:
            raise source.problems.fatal(f"It lists more than {MOST_PEOPLE:,} people. Split the file.")
        try:
            scope = _scope(work.network, role, municipality or "", cnes or "", region or "")
            name, scope, email = checked_details(role, name, scope, email or "")
        except InputError as error:
            source.problems.add(row, None, str(error))
        else:
            person = (fold(name), role, scope)
            listed.setdefault((*person, email), Listed(name, role, scope, email, person in enrolled))
    source.problems.raise_if_any()
    return list(listed.values())


def _scope(network: Network, role: Role, municipality: str, cnes: str, region: str) -> Scope:
    """A staff list often fills every column for everybody, so each role takes only those that it needs."""
    match role:
        case Role.ADMIN:
            return find_scope(network)
        case Role.PROVIDER:
            return find_scope(network, municipality, cnes)
        case Role.REGULATOR if region:
            return find_scope(network, region=region)
    return find_scope(network, municipality)
