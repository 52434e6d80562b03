from collections import Counter
from datetime import date, time
from pathlib import Path
from string import Formatter

import bot
from bot.i18n import translator
from tests.support.messages import source_messages, translation_entries, translations

USED = source_messages([Path(bot.__file__).parent])


def placeholders(message):
    text = message[-1] if isinstance(message, tuple) else message
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def test_every_message_has_its_portuguese():
    assert set(USED) - {message for message, text in translations().items() if all(text) and text} == set()


def test_no_translation_is_left_over():
    assert set(translations()) - set(USED) == set()


def test_no_message_is_translated_twice():
    counts = Counter(message for message, _ in translation_entries())
    assert [message for message, count in counts.items() if count > 1] == []


def test_a_translation_has_the_placeholders_of_its_source():
    assert [message for message, text in translations().items() if placeholders(message) != placeholders(text)] == []


def test_dates_and_numbers_are_local():
    written = {
        language: (tr.date(date(2027, 1, 14)), tr.time(time(9, 30)), tr.km(1234.4, estimated=True))
        for language in ("pt", "en")
        for tr in [translator(language)]
    }
    assert written == {"pt": ("14/01/2027", "9h30", "~1.234 km"), "en": ("14 Jan 2027", "09:30", "~1,234 km")}
