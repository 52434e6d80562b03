from datetime import date, time

import pytest

from bot.dialog.replies.agenda import read_agenda
from engine.referrals.agenda import BadAgenda

TODAY, USUAL_END = date(2026, 3, 9), date(2026, 4, 30)


@pytest.mark.parametrize(
    ("text", "subject", "hour", "minutes", "first", "last", "count"),
    [
        ("endoscopia segunda e quarta 7h, 15 vagas", "endoscopia", time(7), 0, "03-11", "04-29", 15),
        (
            "15 vagas de Raio X de tórax, seg a sex às 13:30 em abril",
            "raio x de torax",
            time(13, 30),
            0,
            "04-01",
            "04-30",
            22,
        ),
        (
            "0209010037 toda sexta-feira das 7 às 12h, 15 vagas até 20/03",
            "0209010037",
            time(7),
            20,
            "03-13",
            "03-20",
            2,
        ),
        ("eco 12/03 e 19/03 às 2 da tarde, 15 vagas de 10 em 10 min", "eco", time(14), 10, "03-12", "03-19", 2),
        ("eco terças 8h30 de 01/04 a 15/04 15 pacientes", "eco", time(8, 30), 0, "04-07", "04-14", 2),
        ("eco quinta 8h 15 vagas mês que vem", "eco", time(8), 0, "04-02", "04-30", 5),
        ("eco sábado 8h 15 vagas a partir de 20/04", "eco", time(8), 0, "04-25", "04-25", 1),
        ("eco segunda 8h 15 vagas até o fim de março", "eco", time(8), 0, "03-16", "03-30", 3),
        ("amanhã 8h, 15 vagas", "", time(8), 0, "03-10", "03-10", 1),
    ],
)
def test_a_sentence_gives_the_procedure_the_hour_and_the_days(text, subject, hour, minutes, first, last, count):
    stated = read_agenda(text, TODAY, USUAL_END)
    days = [f"{day:%m-%d}" for agenda in stated.agendas for day in agenda.days(TODAY, date.max)]
    assert {(agenda.starts, agenda.places, agenda.minutes) for agenda in stated.agendas} == {(hour, 15, minutes)}
    assert (stated.subject, days[0], days[-1], len(days)) == (subject, first, last, count)


@pytest.mark.parametrize(
    "text",
    [
        "eco 7h 15 vagas",
        "eco segunda 15 vagas",
        "eco segunda 25h 15 vagas",
        "eco segunda 7h e 13h 15 vagas",
        "eco em abril 7h 15 vagas",
        "eco 31/04 7h 15 vagas",
        "eco dias 5 e 12/04 7h 15 vagas",
        "eco segunda 12/03 7h 15 vagas",
        "eco seg a sex exceto quarta 7h 15 vagas",
        "eco segunda 7h 99999 vagas",
    ],
)
def test_what_is_missing_or_doubtful_is_never_guessed(text):
    with pytest.raises(BadAgenda):
        read_agenda(text, TODAY, USUAL_END)
