"""The occupation (CBO) reported for a treatment or an operation, whose case names none."""

from collections.abc import Mapping

# By the first digits of the SIGTAP code. These are model-labelled from the names of SIGTAP's subgroups, and are no
# official table. Subgroups that span several specialties are left out.
_USUAL = {
    "0302": "223605",  # physiotherapist
    "0304": "225121",  # clinical oncologist
    "030401": "225320",  # radiotherapist
    "0305": "225109",  # nephrologist
    "0306": "225340",  # haemotherapist
    "0307": "223208",  # dentist
    "0401": "225225",  # general surgeon
    "0402": "225215",  # head and neck surgeon
    "0403": "225260",  # neurosurgeon
    "0404": "225275",  # otorhinolaryngologist
    "0405": "225265",  # ophthalmologist
    "0406": "225210",  # cardiovascular surgeon
    "040602": "225203",  # vascular surgeon
    "040604": "225203",
    "0407": "225225",
    "0408": "225270",  # orthopaedist
    "0409": "225285",  # urologist
    "040906": "225250",  # gynaecologist and obstetrician
    "040907": "225250",
    "0410": "225255",  # breast surgeon
    "0411": "225250",
    "0412": "225240",  # thoracic surgeon
    "0413": "225235",  # plastic surgeon
    "0414": "223268",  # oral and maxillofacial surgeon
    "0416": "225290",  # surgical oncologist
}


def specialty_for(procedure: str, configured: Mapping[str, str]) -> str:
    """The deployment's own choice comes first, and in either table the longest start wins. Empty if there is none."""
    starts = [procedure[:length] for length in range(len(procedure), 0, -1)]
    return next((table[start] for table in (configured, _USUAL) for start in starts if start in table), "")
