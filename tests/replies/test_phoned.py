from datetime import date, datetime, time
from zoneinfo import ZoneInfo

import pytest

from bot.dialog.replies import Phoned, Verdict, When, read_phoned
from engine.referrals.terms import Reason

NOW = datetime(2026, 12, 21, 10, 0, tzinfo=ZoneInfo("America/Sao_Paulo"))
YES, NO = Verdict.YES, Verdict.NO
BOOKED = When(date(2027, 1, 14), time(9))


@pytest.mark.parametrize(
    ("text", "phoned"),
    [
        ("sim", Phoned(YES, "")),
        ("Não.", Phoned(NO, "")),
        ("não tem vaga", Phoned(NO, "", Reason.NO_SLOTS, note="não tem vaga")),
        ("não Maria Souza, sem vaga", Phoned(NO, "Maria Souza", Reason.NO_SLOTS, note="sem vaga")),
        ("nao maria sem vaga", Phoned(NO, "maria", Reason.NO_SLOTS, note="sem vaga")),
        ("não Ana - aparelho quebrado", Phoned(NO, "Ana", Reason.UNAVAILABLE, note="aparelho quebrado")),
        ("não Ana (sem vaga)", Phoned(NO, "Ana", Reason.NO_SLOTS, note="sem vaga")),
        ("não Ana disse que não tem vaga", Phoned(NO, "Ana", Reason.NO_SLOTS, note="não tem vaga")),
        ("não, falei com a Ana", Phoned(NO, "Ana")),
        ("não, quem atendeu foi o Pedro", Phoned(NO, "Pedro")),
        ("não, sem vaga, falei com a ana", Phoned(NO, "ana", Reason.NO_SLOTS, note="sem vaga")),
        ("não, sem vaga, Maria", Phoned(NO, "Maria", Reason.NO_SLOTS, note="sem vaga")),
        ("não, o prédio alagou", Phoned(NO, "", Reason.OTHER, note="o prédio alagou")),
        ("sim Dr. João 14/01 9h", Phoned(YES, "Dr. João", when=BOOKED)),
        ("sim Ana para o dia 14/01 às 9h", Phoned(YES, "Ana", when=BOOKED)),
        ("sim 14/01 9h Dra. Lúcia", Phoned(YES, "Dra. Lúcia", when=BOOKED)),
        ("sim Maria confirmou", Phoned(YES, "Maria")),
        ("sim Marco 14/01 9h", Phoned(YES, "Marco", when=BOOKED)),
        ("Bom dia! Sim, Carla, trazer exames", Phoned(YES, "Carla", note="trazer exames")),
        ("yes, spoke to Mary", Phoned(YES, "Mary")),
        ("no Mary, fully booked", Phoned(NO, "Mary", Reason.NO_SLOTS, note="fully booked")),
    ],
)
def test_a_phoned_answer_has_its_name_reason_and_date(text, phoned):
    assert read_phoned(text, NOW) == phoned


@pytest.mark.parametrize("answer", ["sim", "não", "Não,", "n"])
@pytest.mark.parametrize(
    "name",
    [
        *(
            "Maria",
            "maria da silva",
            "MARIA DAS DORES",
            "Ana D'Ávila",
            "Jean-Luc",
            "José S. Neto",
            "Ana N. Claro",
        ),
        *(
            "Enf. Vanderlei",
            "Tadeu",
            "Simone",
            "Domingos",
            "Socorro",
            "Nair",
            "李明",
            "Jose\u0301",
            "Ana da recepção",
        ),
        *(
            "<b>Ana</b> & Cia",
            "=SOMA(1,2)",
            "*Ana_Paula*",
            "@ana",
            "+Ana",
            "Ana (regulação)",
            "Ana 😀",
            "{nome} %s",
        ),
        *("Ana Jr.", '=HYPERLINK("http://a.example/?x=1","y")', "<script>alert(1)</script>", "Dra. Ana Sá"),
        *(
            "Enfermeira do Hospital Bom Jesus",
            "Atendente Um",
            "Maria Recusa",
            "Clara Só",
            "valdir",
            "Vera",
            "Souza, Maria",
        ),
    ],
)
def test_the_name_is_kept_exactly_as_typed(answer, name):
    assert read_phoned(f"{answer} {name}", NOW) == Phoned(YES if answer == "sim" else NO, name)


@pytest.mark.parametrize(
    "text",
    [
        *(
            "não sei",
            "Não Sei",
            "sim mas…",
            "sim Maria, mas só em março",
            "sim Ana vai ver",
            "sim Ana?",
            "não entendi",
        ),
        *(
            "não atendeu",
            "NÃO ATENDEU",
            "não atendem",
            "não, ninguém atendeu",
            "não consegui falar",
            "não liguei ainda",
        ),
        *(
            "não responderam",
            "não deu certo",
            "não quero",
            "não precisa",
            "não tem problema",
            "não é esse",
            "não achei",
        ),
        *(
            "não falei com a Ana",
            "não, telefone ocupado",
            "não funciona",
            "não apareceu",
            "não pode mandar",
            "não foi",
        ),
        *("sim vou ligar", "sim Ana 31/02", "sim Ana, sem vaga", "não Ana, pode mandar", "sim Ana em março"),
        *(
            "no answer",
            "no idea",
            "no momento",
            "no hospital",
            "Maria",
            "simone",
            "",
            "ok",
            "👍",
            "no aguardo",
        ),
    ],
)
def test_a_hedge_or_a_failed_call_is_no_answer(text):
    assert read_phoned(text, NOW) is None
