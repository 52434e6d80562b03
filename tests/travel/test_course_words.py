from datetime import date, time

import pytest
from dateutil.relativedelta import relativedelta

from bot.dialog.replies.course import read_course
from engine.referrals.pattern import BadSessions, Course, Pattern

TODAY, MWF = date(2026, 3, 9), frozenset({0, 2, 4})


@pytest.mark.parametrize(
    ("words", "course"),
    [
        ("Segunda, quarta e sexta às 6", Course(Pattern(MWF, at=time(6)))),
        ("seg/qua/sex 06:30 por 12 meses", Course(Pattern(MWF, at=time(6, 30)), lasting=relativedelta(months=12))),
        ("2ª, 4ª e 6ª às 5 da tarde, até a alta", Course(Pattern(MWF, at=time(17)))),
        ("Monday, Wednesday and Friday at 6 until 30/06", Course(Pattern(MWF, at=time(6)), last=date(2026, 6, 30))),
        ("seg a sex, 25 sessões, exceto feriados", Course(Pattern(frozenset(range(5)), 0, None, True), count=25)),
        (
            "a cada 21 dias às 8h, a partir de 14/04, 6 ciclos",
            Course(Pattern(every_days=21, at=time(8)), date(2026, 4, 14), count=6),
        ),
        ("de 3 em 3 semanas, de 16/03 a 30/06", Course(Pattern(every_days=21), date(2026, 3, 16), date(2026, 6, 30))),
    ],
)
def test_a_course_is_read(words, course):
    assert read_course(words, TODAY) == course
    assert Pattern.parse(str(course.pattern)) == course.pattern


@pytest.mark.parametrize(
    "words",
    [
        *("", "3 vezes por semana", "seg a sex menos quarta", "segunda 6h e quarta 11h", "segunda às 25h"),
        *("a cada 0 dias", "a cada 999 dias", "segunda a cada 15 dias", "segunda, 0 sessões", "segunda até 31/02"),
        *("segunda, 10 sessões, por 2 meses", "primeira segunda do mês", "terça e quinta a partir de segunda"),
    ],
)
def test_what_could_mean_other_days_is_refused(words):
    with pytest.raises(BadSessions):
        read_course(words, TODAY)
