"""What the patients' pages call things. The texts go through `tr`."""

from bot.i18n import later
from engine.services.patients.audit import Access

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
}
