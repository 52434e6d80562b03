"""What the patients' pages call things. The texts go through `tr`."""

from bot.i18n import later
from engine.referrals.terms import Pause
from engine.services.patients.audit import Access
from engine.services.patients.news import Answer
from engine.services.patients.place_history import Cause

ACCESSES: dict[str, str] = {
    Access.ENTERED: later("entered the patient's data"),
    Access.READ: later("saw the patient's data"),
    Access.PRINTED: later("downloaded a page that names the patient"),
    Access.MATCHED: later("entered the same patient on another case"),
    Access.ERASED: later("erased the patient's data"),
    Access.EXPIRED: later("erased the patient's data at the end of the retention period"),
    Access.LISTED: later("saw the patient in a list"),
    Access.LOOKED_UP: later("looked the patient up, as a regulator"),
    Access.REQUEST_ENTERED: later("changed the doctor's request"),
    Access.REQUEST_READ: later("read the doctor's request"),
    Access.FILE_READ: later("opened a file of the doctor's request"),
    Access.EXPORTED: later("exported the case for the national registry"),
    Access.SENT: later("sent the case to the national registry"),
}
CAUSES: dict[str, str] = {
    Cause.PLACED: later("Ahead of it, got a slot: {n}"),
    Cause.LEFT: later("Ahead of it, cancelled: {n}"),
    Cause.FELL_BEHIND: later("Ahead of it, moved behind it or to another line: {n}"),
    Cause.ARRIVED: later("Joined ahead of it, with a higher priority or an older request: {n}"),
    Cause.CAME_BACK: later("Lost or gave up a slot, and came back ahead of it: {n}"),
    Cause.MOVED_AHEAD: later("Moved ahead of it by a regulator, or by a corrected procedure: {n}"),
}
PAUSES: dict[str, str] = {
    Pause.TRIAGE: later("Awaits the regulator"),
    Pause.PAPERWORK: later("Something is missing"),
}
ANSWERS: dict[str, str] = {
    Answer.GOING: later("The patient confirmed"),
    Answer.IN_DOUBT: later("The patient may not go"),
    Answer.GAVE_UP: later("The patient gave the slot up"),
}
# What to say of each field that `read_patient` or `read_request` refuses.
FIELD_FAULTS = {
    "name": later("Write the patient's name."),
    "social_name": later("Write a name, or leave it blank."),
    "born": later("Write a past date as day, month and year: 23/04/1961."),
    "cns": later("This is not a valid CNS. Check its 15 digits."),
    "cpf": later("This is not a valid CPF. Check its 11 digits."),
    "phones": later("Write up to three phones, each with its area code: (51) 99999-0000."),
    "address": later("This text is too long."),
    "cid": later("Write a CID-10 code, such as K92.2."),
    "justification": later("This text is too long."),
    "requester": later("This text is too long."),
    "requester_cnes": later("A CNES number has 7 digits."),
}
