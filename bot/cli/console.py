"""`encaminha console`."""

import sys
from typing import Annotated

import typer

from bot.cli.common import AsJson, open_deployment, print_json
from bot.i18n import translator
from bot.links import console_link
from engine.errors import InputError
from engine.network.text import fold
from engine.referrals.access import Staff
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.services.people.links import LINK_MINUTES
from engine.services.people.sessions import enrol_first_admin
from engine.services.people.staff import everyone, with_role

_MOST_LISTED = 10


def console(
    person: Annotated[
        str | None, typer.Argument(help="A person's name, or their number in `staff list`. The admin, if left out.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Print a single-use link into the console. With no admin yet, this enrols the first."""
    with open_deployment() as deployment, deployment.write() as work:
        first = person is None and not with_role(work, Role.ADMIN)
        if first:
            tr = translator(work.settings.language)
            staff = enrol_first_admin(work, tr("System administration"))
        else:
            staff = _the_one(with_role(work, Role.ADMIN)) if person is None else _named(work, person)
        link = console_link(work, staff)
    if first:
        print(f'There was no admin, so "{staff.name}" was enrolled as one.', file=sys.stderr)
    if as_json:
        print_json({"link": link, "person": staff.id, "name": staff.name, "minutes": LINK_MINUTES})
        return
    print(f"For {staff.name}. It works once, within {LINK_MINUTES} minutes, while `serve` runs:", file=sys.stderr)
    print(link)


def _named(work: Work, text: str) -> Staff:
    people, wanted = everyone(work), fold(text)
    found = (
        [person for person in people if str(person.id) == text.strip()]
        or [person for person in people if wanted and fold(person.name) == wanted]
        or [person for person in people if wanted and not wanted.isdigit() and f" {wanted}" in f" {fold(person.name)}"]
    )
    if not found:
        raise InputError(
            f"Nobody enrolled is called or numbered {text!r}. See `encaminha staff list`, or name nobody for the admin."
        )
    return _the_one(found)


def _the_one(people: list[Staff]) -> Staff:
    if len(people) > 1:
        listed = "".join(f"\n  {person.id}  {person.name}" for person in people[:_MOST_LISTED])
        raise InputError(f"That may be any of {len(people)} people. Give one's number:{listed}")
    return people[0]
