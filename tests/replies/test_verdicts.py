from datetime import date, datetime, time
from zoneinfo import ZoneInfo

import pytest

from bot.dialog.replies import Reply, Verdict, When, read_reply
from engine.referrals.terms import Reason

NOW = datetime(2026, 12, 21, 10, 0, tzinfo=ZoneInfo("America/Sao_Paulo"))  # a Monday


def table(text):
    return [case.strip() for line in text.strip().splitlines() for case in line.split(" | ")]


YES = table("""
    sim | Sim. | SIM!!! | s | ss | simm | siiim | sin | sim sim | *sim* | yes
    Yep | y | claro | com certeza | positivo
    👍 | 👍🏽 | 👍👍 | ✅ | ✔️ | 👌🏿 | ok 👍 | sim 😊 | sim 🙏🏻 | sim :)
    tem vaga | temos vaga sim | tem sim | Temos! | há vagas | tem 1 vaga
    ainda tem vaga | vaga disponível | tem vg
    pode mandar | pd mandar | pode encaminhar o paciente | manda | pode vir
    pode sim | pode madnar | é só mandar
    confirmado | confirmdo | Confirmo | agendado | aceito | aceitamos o paciente
    autorizado | podemos atender
    Bom dia! Sim, pode mandar. Obrigada | Oi, tudo bem? Tem vaga sim | boa tarde, confirmado | blz pode mandar
    ok, pode mandar | sem problema, pode mandar | não tem problema, pode mandar | recebido, pode mandar
    tem vaga 14/01 9h | sim amanhã 14h | sim, terça de manhã | agendado para o dia 5 às 8h | sim, no dia 14/01
    tem | temos duas vagas | sim, no Hospital Santa Cruz | sim, aguardamos o paciente
    14/01 9h confirmado | sim 9h | tem vaga de manhã | marquei pra quinta 10h30
    sim, 14/01 às 9h com Dr. João
    sim, trazer exames anteriores | sim 14/01 9h jejum de 8h | pode mandar, chegar 30 min antes, sala 12
    sim, não precisa de jejum | sim, no ambulatório 2 | yes please
    sure, send her over | we have a slot tomorrow 2pm
    confirmed for next tuesday 2pm | yes we can | go ahead | yes, bring previous exams | no problem, send him
""")

NO = {
    None: """não | nao | NÃO! | n | ñ | nn | naum | nãooo | no | No. | nope | 👎
        👎🏾 | ❌ | negativo | infelizmente não
        não, obrigado | claro que não | não dá | não podemos atender | não vai dar
        recusado | no, sorry | no thanks
        sorry, we can't | Bom dia, não. | não 😔 | não será possível | não não""",
    Reason.NO_SLOTS: """sem vaga | sem vagas | s/ vaga | não tem vaga | n tem vaga
        nao temos vagas | não, sem vaga
        não sem vaga | tem vaga não | tem não | não temos | não há vagas
        não temos mais vaga | agenda lotada | lotado
        estamos lotados | agenda cheia | acabaram as vagas | cota esgotada | sem leito | sem vaga este mês
        sem vaga até março | sem vaga até 14/01 | no momento não temos vaga
        Boa tarde! Infelizmente estamos sem vagas
        não tem vaga pra oncologia | no slots | we're full | fully booked
        we have no beds available | não tmos vaga""",
    Reason.DISCONTINUED: """não fazemos mais | nao fazemos mais esse procedimento
        não realizamos mais quimioterapia
        não fazemos | não fazemos esse exame | paramos de fazer
        fomos descredenciados, não | serviço desativado
        não atendemos mais | we no longer do this | we don't do that anymore | não fazemso mais""",
    Reason.UNAVAILABLE: """aparelho quebrado | não, médico de férias
        o tomógrafo está em manutenção | sem anestesista
        não temos, o cardiologista está de licença | não, estamos em reforma | não fazemos no momento
        não fazemos mais este mês | no, the machine is broken | não pq o aparelho quebrou""",
    Reason.NOT_ELIGIBLE: """não atendemos crianças | fora do protocolo
        não, paciente fora do perfil | not eligible
        não somos referência | não fazemos em gestantes | paciente não se enquadra""",
    Reason.PAPERWORK: """não, falta o laudo | não, documentação incompleta
        recusado, faltam exames | no, missing paperwork
        não, sem biópsia""",
    Reason.OTHER: """não, a ponte caiu | não fazemos com contraste | não, o médico não vem""",
}

UNCLEAR = table("""
    sim, mas só em março | sim mas so em marco | sim, em março | tem vaga só mês que vem | sim, semana que vem
    acho que sim | acho que não | talvez | pode ser | pode ser que sim | provavelmente sim | a princípio sim
    vou ver | vou ver 👍 | ok vou verificar | sim, vou verificar
    sim, vou falar com o médico | já te retorno
    não sei | n sei | sei não | não sei se tem vaga | não tenho certeza | ainda não | não entendi | não recebi
    no momento | no momento… | no hospital | no dia 14 | sem problema
    não tem problema | no problem | pois não
    ok | blz | recebido | sim, recebi | recebido 👍 | bom dia | obrigado | kkk | 🤔
    sim 🤔 | 🤷‍♀️ | ... | ? | sim?
    sim e não | sim, não tem vaga | não, pode mandar | não pode mandar
    não, tem vaga | 👍👎 | não 👍 | sim ou não | s/n
    sim, se trouxer o laudo | sim desde que venha cedo | pode mandar depois | sim, o médico está de férias
    tem vaga mas o aparelho quebrou | sim, na lista de espera | sim, falta o laudo
    falta o laudo | confirmo amanhã cedo se der
    não está lotado | não estamos sem vaga | não falta vaga | não temos resposta
    não podemos confirmar | não fazemos ideia
    sem vaga amanhã | não, só em março | não, dia 15 | sem vaga de manhã
    não, espera | não, foi engano | não confirmado
    sim 31/02 | sim 14/13 | sim ontem | sim 14/01/2020 | sim hoje 8h
    sim amanhã 25h | sim 14/01 ou 15/01 | sim sexta 14/01
    simples | simone | assim | nós | nome | tem exames | pode deixar
    pode esperar | manda o laudo | manda o exame
    pode mandar os exames | pode mandar o pedido | confirmo amanhã | temos que ver
    temos paciente | vamos ver | confirmar
    exame positivo | a paciente não pode | não agora | amanhã confirmo
    sim, o dr paulo está viajando | sim, sala interditada
    maybe | I think so | not sure | no idea | yes but only in March
    yes if she brings the exams | let me check | not yet
    no one is here | not full | yes and no | can't say | claro que vou olhar
    nem vi | nem | não é isso | agora não
""")

QUESTIONS = table("""
    qual a idade do paciente? | qual a idade | tem vaga? | é urgente? | sim, mas qual o CID? | pode ser 14/01?
    Bom dia, quantos anos tem | não tem exames? | how old is the patient | is she fasting? | ela tem laudo❓
""")


@pytest.mark.parametrize("text", YES)
def test_a_clear_yes_counts(text):
    assert read_reply(text, NOW).verdict is Verdict.YES


@pytest.mark.parametrize(("text", "reason"), [(text, why) for why, texts in NO.items() for text in table(texts)])
def test_a_clear_no_counts_with_its_reason(text, reason):
    reply = read_reply(text, NOW)
    assert (reply.verdict, reply.reason) == (Verdict.NO, reason)


@pytest.mark.parametrize("text", [*UNCLEAR, "", " \n"])
def test_a_doubt_is_never_an_answer(text):
    assert read_reply(text, NOW).verdict is Verdict.UNCLEAR


@pytest.mark.parametrize("text", QUESTIONS)
def test_a_question_is_kept_whole_to_be_passed_on(text):
    reply = read_reply(text, NOW)
    assert (reply.verdict, reply.note) == (Verdict.QUESTION, text)


@pytest.mark.parametrize("hedge", ["acho que {}", "{}, mas vou ver", "{} se der", "{} 🤔", "{}?", "maybe {}"])
def test_no_answer_survives_a_hedge(hedge):
    for answer in [*YES, *(text for texts in NO.values() for text in table(texts))]:
        assert read_reply(hedge.format(answer), NOW).verdict not in (Verdict.YES, Verdict.NO), answer


def test_a_yes_carries_its_date():
    assert read_reply("tem vaga 14/01 9h", NOW) == Reply(Verdict.YES, None, When(date(2027, 1, 14), time(9)), "")


def test_a_date_or_a_reason_alone_is_read_but_is_no_answer():
    assert read_reply("amanhã 14h", NOW) == Reply(
        Verdict.UNCLEAR, None, When(date(2026, 12, 22), time(14)), "amanhã 14h"
    )
    assert read_reply("faltam exames", NOW) == Reply(Verdict.UNCLEAR, Reason.PAPERWORK, None, "faltam exames")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Bom dia! Sim, obrigada", ""),
        ("não", ""),
        ("Não, sem vaga", "sem vaga"),
        ("não sem vaga", "sem vaga"),
        ("Não tem vaga", "Não tem vaga"),
        ("não, não vem médico", "não vem médico"),
        ("sim trazer RG (original)", "trazer RG (original)"),
        ("Sim, 14/01 9h. Trazer exames, RG e cartão. Obrigado!", "Trazer exames, RG e cartão"),
        ("sim 9h", "9h"),
    ],
)
def test_the_note_is_what_was_typed_beyond_the_answer(text, note):
    assert read_reply(text, NOW).note == note
