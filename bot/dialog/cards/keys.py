"""The names under which messages about a case are edited in place, and replies to them are told apart."""

from engine.services.cases.records import Attempt, Referral

STATUS = "case:"
REQUEST = "request:"
CALL = "call:"
# A destination's question. Whatever is typed in reply goes back to it.
QUESTION = "question"
# "Did the patient attend?", so a yes in reply is not about a slot.
ATTENDANCE = "attendance"


def status_key(case: Referral) -> str:
    return f"{STATUS}{case.id}"


def request_key(attempt: Attempt) -> str:
    return f"{REQUEST}{attempt.id}"


def call_key(attempt: Attempt) -> str:
    return f"{CALL}{attempt.id}"
