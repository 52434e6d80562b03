"""The names under which messages are edited in place, and by which a reply to one is read."""

from engine.services.cases.views import AttemptView, CaseView

STATUS = "case:"
REQUEST = "request:"
CALL = "call:"
REMINDER = "reminder:"
DRAFT = "draft"
# A question of the bot's. The question's action follows, so a reply to it is understood however late it comes.
PROMPT = "prompt:"
# "Is this what you mean?" A yes in reply presses its first button.
CONFIRMATION = "confirmation"
# A message from the other end of a case. Whatever is typed in reply goes back there.
RELAYED = "question"
# "Did the patient attend?", so a yes in reply is not about a slot.
ATTENDANCE = "attendance"


def status_key(case: CaseView) -> str:
    return f"{STATUS}{case.id}"


def request_key(attempt: AttemptView) -> str:
    return f"{REQUEST}{attempt.id}"


def call_key(attempt: AttemptView) -> str:
    return f"{CALL}{attempt.id}"


def reminder_key(attempt: AttemptView) -> str:
    return f"{REMINDER}{attempt.id}"
