from datetime import date, datetime, time
from zoneinfo import ZoneInfo

import pytest

from bot.dialog.replies import When, read_when

NOW = datetime(2026, 12, 21, 10, 0, tzinfo=ZoneInfo("America/Sao_Paulo"))  # a Monday
TOMORROW, JANUARY_14 = date(2026, 12, 22), date(2027, 1, 14)

MEANINGS = {
    When(TOMORROW): """amanhã | amanha | terça | terça-feira | próxima terça | 3ª feira
        | tomorrow | dia 22 | boa tarde, amanhã""",
    When(
        TOMORROW, time(14)
    ): """amanhã 14h | amanhã às 14 | 14hs amanhã | amanhã 14:00 | amanhã 2 da tarde | amanhã às 2
        | next tuesday 2pm | tomorrow at 2 p.m. | ter 14h | amanhã às duas da tarde | terça, 22/12, 14 horas
        | amanhã das 14 às 16h | amanhã à tarde, 14h""",
    When(TOMORROW, time(12, 30)): "amanhã meio-dia e meia | amanhã 12h30 | tomorrow 12:30pm",
    When(TOMORROW, None, "morning"): "terça de manhã | amanhã cedo | amanhã pela manhã | tomorrow morning",
    When(TOMORROW, None, "evening"): "amanhã à noite | tuesday evening",
    When(JANUARY_14): """14/01 | 14/1 | 14/01/27 | 14.01.2027 | 14-01 | 2027-01-14 | dia 14
        | 14 jan | 14/jan | January 14th | the 14th""",
    When(
        JANUARY_14, time(9)
    ): """14/01 9h | 14/01 às 09:00 | 9h 14/01 | quinta 14/01 9h | Jan 14, 2027 at 9am | 14/01 - 9h
        | 14/01 9h, jejum de 8h | 14/01 9h, chegar às 8:30 | 14/01 9h, chegar 1h antes | dia 14 às 9""",
    When(
        JANUARY_14, time(9, 30)
    ): "14 de janeiro às 9:30 | 14/01 9h30 | 14/01 às 9.30 | 14/01 9 e meia | 14/01 9h30min",
    When(date(2027, 1, 5)): "dia 5 | dia 05 | 5/1 | dia 5 do mês que vem | daqui a 15 dias",
    When(date(2027, 2, 1)): "1º de fevereiro | primeiro de fevereiro | 01/02",
    When(date(2026, 12, 23)): "depois de amanhã | quarta | in 2 days",
    When(date(2026, 12, 28)): "segunda | monday",
    When(date(2026, 12, 29)): "terça da semana que vem | semana que vem, terça | tuesday next week",
    When(date(2026, 12, 21), None, "afternoon"): "hoje à tarde | esta tarde | this afternoon",
}


@pytest.mark.parametrize(
    ("text", "when"), [(text.strip(), when) for when, texts in MEANINGS.items() for text in texts.split("|")]
)
def test_a_date_means_the_next_such_day(text, when):
    assert read_when(text, NOW) == when


@pytest.mark.parametrize(
    "text",
    [
        *(
            "31/02",
            "14/13",
            "00/01",
            "dia 32",
            "30 de fevereiro",
            "amanhã 25h",
            "amanhã 9:75",
            "amanhã 14h de manhã",
        ),
        *("ontem", "14/01/2026", "hoje 8h", "20/12", "sexta passada", "14/01/2072", "14/01/202"),
        *(
            "sexta 14/01",
            "14/01 ou 15/01",
            "amanhã 9h ou 10h",
            "terça ou quarta",
            "dia 14 de 2025",
            "dia 14 ou 15",
        ),
        *(
            "",
            "14h",
            "de manhã",
            "bom dia",
            "em março",
            "vai ter vaga",
            "segunda via",
            "0304020010",
            "bom dia 2",
        ),
    ],
)
def test_an_impossible_past_or_uncertain_date_is_none(text):
    assert read_when(text, NOW) is None


def test_a_day_of_the_month_skips_months_that_lack_it():
    assert read_when("dia 30", NOW.replace(month=1, day=31)) == When(date(2026, 3, 30))


def test_tomorrow_follows_the_local_calendar_late_at_night():
    assert read_when("amanhã", NOW.replace(hour=23, minute=30)) == When(TOMORROW)
