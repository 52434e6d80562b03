"""What the simulated people write. The wordings are model-written, and none comes from a real deployment."""

from engine.referrals.terms import Reason

YES = ("sim", "Sim", "s", "tem vaga", "pode mandar", "temos vaga sim", "confirmado", "Bom dia! Pode encaminhar", "👍")
YES_ON = ("sim {when}", "tem vaga {when}", "pode mandar {when}", "Sim, {when}", "agendado para {when}")
INSTRUCTIONS = ("trazer exames", "jejum de 8h", "chegar 30 min antes", "levar acompanhante")
NO = ("não", "Não", "n", "infelizmente não", "negativo")
REASONS = {
    Reason.NO_SLOTS: ("sem vaga", "não temos vaga", "agenda cheia", "lotado"),
    Reason.UNAVAILABLE: ("aparelho quebrado", "médico de férias"),
    Reason.NOT_ELIGIBLE: ("fora do perfil",),
    Reason.DISCONTINUED: ("não fazemos mais",),
}
NAMES = ("Maria", "João", "Dra. Ana", "Pedro", "Rita", "Carlos", "Lúcia", "Sandra", "Paulo", "Tereza", "Marcos", "Vera")
MOVING = ("{when}", "remarcar para {when}", "remarcado {when}", "mudou para {when}", "nova data {when}")
# Said of a visit that keeps its date.
ABOUT_THE_DAY = ("ok, {day}", "{day}", "Obrigada, {day}", "certo, dia {day}", "Obrigada, amanhã", "ok, aviso amanhã")
QUESTIONS = ("já fez a biópsia?", "qual a idade?", "precisa de acompanhante?", "tem o laudo?", "posso enviar o laudo?")
REPLIES = ("não", "sim", "não precisa", "pode enviar amanhã", "2", "sim, já fez", "não tem", "pode sim", "amanhã 9h")
CAME = ("compareceu", "veio", "paciente compareceu", "foi atendida")
MISSED = ("faltou", "não veio", "não compareceu")
CHATTER = (
    *("bom dia", "obrigada", "ok", "valeu", "meu telefone mudou", "todos de ontem compareceram", "vou ver"),
    *("o sistema caiu aqui", "amanhã não tem expediente", "estou de férias semana que vem", "kkk", "já respondo"),
    *("depois eu vejo isso", "acho que sim", "boa tarde, tudo bem", "a impressora não funciona", "recebido"),
)
BACKING_OUT = (
    *("não", "espera", "não era esse", "opa, errei", "pera aí", "cliquei sem querer", "deixa pra lá", "melhor não"),
    *(
        "vou confirmar com a família antes",
        "era o outro",
        "hmm",
        "obrigada",
        "quero continuar com esse",
        "foi engano",
        "paciente quer ir nesse mesmo",
    ),
)
WHY_SKIP = (
    "ninguém atende",
    "paciente não pode ir",
    "muito longe",
    "sem transporte",
    "telefone só chama",
    "tem parentes em outra cidade",
)
WHY_CANCEL = ("mudou de estado", "fez particular", "pedido duplicado")
