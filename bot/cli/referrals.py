"""`encaminha referrals list`. It shows no label and no free text, which may speak of a patient."""

from typing import Annotated

import typer

from bot.cli.common import AsJson, open_deployment, print_json, print_table
from engine.referrals.terms import Priority, Status
from engine.services.cases.views import CaseView
from engine.services.cases.worklists import every_case


def list_referrals(
    status: Annotated[Status | None, typer.Option(help="Only the cases with this status.")] = None,
    as_json: AsJson = False,
) -> None:
    """List the cases, oldest first, with each destination that was asked."""
    with open_deployment() as deployment, deployment.read() as work:
        if as_json:
            print_json({"referrals": [_as_data(case) for case in every_case(work, status)]})
            return
        network = work.network
        print_table(
            ("Code", "Opened", "Status", "Priority", "Origin", "Procedure", "Destination", "Asked"),
            (
                (
                    case.code,
                    f"{case.opened_at.astimezone(work.settings.zone):%Y-%m-%d %H:%M}",
                    case.status,
                    Priority(case.priority).name.lower(),
                    network.places[case.origin].name,
                    str(case.care),
                    network.destination_name(case.destination) if case.destination else "",
                    len(case.attempts),
                )
                for case in every_case(work, status)
            ),
        )


def _as_data(case: CaseView) -> dict[str, object]:
    return {
        "code": case.code,
        "status": case.status,
        "priority": Priority(case.priority).name.lower(),
        "opened_at": case.opened_at.isoformat(),
        "protocol": case.protocol or None,
        "requested_on": case.requested_on,
        "origin": case.origin,
        "procedure": case.procedure,
        "cbo": case.cbo or None,
        "destination": case.destination.ibge if case.destination else None,
        "visit_day": case.visit_day,
        "visit_time": f"{case.visit_time:%H:%M}" if case.visit_time else None,
        "attempts": [
            {
                "ibge": attempt.ibge,
                "cnes": attempt.cnes or None,
                "outcome": attempt.outcome,
                "answered_by": attempt.answered_by,
                "reason": attempt.reason or None,
            }
            for attempt in case.attempts
        ],
    }
