"""Patients' phone numbers, read however they were written and kept in one form."""

import re

import phonenumbers

from engine.messaging.contacts import canonical

MOST_PHONES = 3
_SEVERAL = re.compile(r"[,;/|\n]|\s(?:e|ou)\s|(?<=[0-9]{4})\s*(?=[(+])|(?<=[0-9]{8})\s+(?=[0-9]{2})")
_BRAZILIAN = re.compile(r"\+55[1-9]{2}(9[0-9]|[2-5])[0-9]{7}")
_USUAL_MOBILE = re.compile(r"\(?([1-9]{2})\)? ?(9[0-9]{4})-?([0-9]{4})")
_LONGEST_TEXT = 200


def read_phone(text: str) -> str | None:
    """In international form, such as "+5551999990000". None unless it is a whole number, with its area code."""
    if usual := _USUAL_MOBILE.fullmatch(text):
        # The library would take a third of the time of reading a long list.
        return f"+55{''.join(usual.groups())}"
    digits = re.sub(r"[^0-9]", "", text)
    # WhatsApp and spreadsheets drop the plus. No national number is this long.
    international = digits.startswith("55") and len(digits) in (12, 13)
    phone = canonical(f"+{digits}" if international else text)
    # A number with no area code may still have a possible length.
    return phone if phone and (_BRAZILIAN.fullmatch(phone) or not phone.startswith("+55")) else None


def read_phones(text: str) -> tuple[tuple[str, ...], bool]:
    """The numbers in a field that may hold several, and whether all of it could be read."""
    parts = [part for part in _SEVERAL.split(text[:_LONGEST_TEXT]) if part.strip()]
    phones = [read_phone(part) for part in parts]
    sound = tuple(dict.fromkeys(filter(None, phones)))
    return sound[:MOST_PHONES], all(phones) and len(sound) <= MOST_PHONES and len(text) <= _LONGEST_TEXT


def is_mobile(phone: str) -> bool:
    """Whether a message can reach it. A foreign number is given the benefit of the doubt."""
    return not phone.startswith("+55") or len(phone) == len("+5551999990000")


def written_phone(phone: str) -> str:
    """As people write it: "(51) 99999-0000"."""
    forms = phonenumbers.PhoneNumberFormat
    form = forms.NATIONAL if phone.startswith("+55") else forms.INTERNATIONAL
    return phonenumbers.format_number(phonenumbers.parse(phone), form)
