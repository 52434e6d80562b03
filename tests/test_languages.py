import json
import pickle
from collections import Counter
from datetime import date, time
from pathlib import Path
from string import Formatter

import bot
import engine
from bot.i18n import translator
from engine.errors import InputError, Phrase, from_json, some_of, to_json
from tests.support.messages import source_messages, translation_entries, translations

USED = source_messages([Path(bot.__file__).parent, Path(engine.__file__).parent])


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


def test_a_phrase_is_english_on_the_terminal_and_names_no_command_elsewhere():
    phrase = some_of(["{a}", *range(1548)], 1).hint("Run `encaminha check`.")
    assert phrase == "0 and 1,548 more Run `encaminha check`."
    assert translator("pt").say(InputError(phrase)) == "0 e mais 1.548"
    assert translator("en").say(phrase) == "0 and 1,548 more"


def test_a_phrase_survives_json_and_another_process():
    phrase = Phrase(
        "{list}; {km:,.1f}; {code}; {day}", list=some_of("{}", 1), km=1234.5, code=1721000, day=date(2027, 1, 14)
    )
    stored = json.loads(json.dumps(to_json(phrase)))
    for copy in (stored, from_json(stored), pickle.loads(pickle.dumps(InputError(phrase)))):
        assert translator("pt").say(copy) == "{ e mais 1; 1.234,5; 1721000; 14/01/2027"
    assert from_json(stored) == "{ and 1 more; 1,234.5; 1721000; 2027-01-14"
