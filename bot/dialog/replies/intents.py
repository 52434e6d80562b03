"""What a text is for, besides answering a request: backing out, giving a reason, a date, or news of a visit."""

import re
from datetime import datetime
from enum import Enum, auto
from functools import lru_cache

from bot.dialog.replies.phrases import Kind
from bot.dialog.replies.pieces import Piece, cut
from bot.dialog.replies.plain import MAX_CHARACTERS
from engine.network.text import fold

# These patterns match folded text.
_LEAVING = re.compile(r"cancelar|cancel|sair|deixa (?:pra|para) la|deixa quieto|esquece|never ?mind")
_BACKING_OUT = re.compile(
    r"^(?:n|no|nao|nem|back|volt[ae]r?|stop|pare|parar?|nada|nenhum|deix[ae]|desisto)(?: nao| isso| assim| ai)?$"
    r"|^(?:(?:nao|ah|ai|ih|eita|opa|ok|so) )*(?:esper[ae]|pera\w*|calma|aguard[ae]|segura|deixa|wait|hold on|keep)\b"
    r"|\b(?:opa|ops|oops|errei|me enganei|confundi|sem querer|foi mal|mudei de ideia|pensando bem|melhor nao|agora nao"
    r"|ainda nao$|esquec[eai]|desisti|desconsider[ae]|ignor[ae]|desfa[zc]\w*|cliquei|apertei|toquei"
    r"|um (?:momento|minuto|instante)"
    r"|mant(?:em|er|enha|enho)|(?:botao|caso|opcao) errad[oa]|(?:e|era) (?:o )?outro caso|era (?:o )?outr[oa]"
    r"|(?:nao|n) (?:era|e (?:es[st][ea]|isso|ele|ela|pra|para))|wrong (?:one|case|button)|not this|changed my mind)\b"
    r"|^(?:nao|n) (?:quero|queria|vou|precisa)(?: mais)?$"
    r"|\b(?:nao|n|no|do ?n ?o?t)\b(?: \w+){0,2} (?:cancel|pul[ae]|skip|devolv)"
    r"|^(?:nao|n) (?:mud|mex|alter|troc|indi[cq])\w+(?: nada| nao)?$|^(?:es[st][ea]|isso) nao$|\bdeixar? como\b"
)
_USUAL_REASON_TO_SKIP = re.compile(
    r"(?:[oa] )?(?:paciente |familia )?nao (?:pode|quer|consegue|aceita) (?:ir|viajar)(?: (?:ate |pra |para )?la)?"
    r"|(?:(?:e|fica) )?(?:muito )?(?:longe|distante)(?: demais)?(?: (?:para o|pro) paciente)?"
    r"|(?:sem|nao (?:tem|temos|ha)) (?:transporte|onibus|van|carro|ambulancia)(?: (?:pra|para) la)?"
    r"|(?:ninguem|nao|n) atende(?:u|m|ram)?(?: o telefone)?|(?:o )?telefone (?:ocupado|nao atende|mudo)"
    r"|(?:(?:o )?telefone )?so (?:chama|da ocupado)|caixa postal"
    r"|too far|no transport|no answer"
)
_ASIDE = re.compile(
    r"(?:ja |eu |so )*(?:vou|volto|venho|to|tou|estou|sai|quero|queria)\b"
    r"|(?:oie?|ola|alo|bom dia|boa (?:tarde|noite))\b"
    r"|(?:nao|n) \w+$|(?:(?:e|era|melhor) )?(?:vermelh[oa]|amarel[oa]|verde|azul)$"
)
_MISTAKE = re.compile(r"\b(?:errei|errad[oa]|engan(?:o|ei)|na verdade|digo|corrigindo|quis dizer|ops|mistake|oops)\b")
_GIVING_UP = re.compile(r"\b(?:desistiu|faleceu|obito|cancel\w*|nao (?:quer|precisa) mais)\b")
_LATER = re.compile(
    r"\b(?:janeiro|fevereiro|marco|abril|maio|junho|julho|agosto|setembro|outubro|novembro|dezembro"
    r"|(?:mes|semana|ano) que vem|proxim[oa] (?:mes|semana|ano))\b"
)
_OF_THE_WRITER = re.compile(r"\b(?:meus?|minhas?|senha|sistema|aplicativo|robo|bot|convite|my|password)\b")
_ATTENDANCE = re.compile(
    r"(?:(?:sim|nao|yes|no|ok|bom dia|boa tarde|infelizmente) )*?(?:(?:[oa] )?paciente |el[ea] |(?:the )?patient )?"
    r"(?:(?P<missed>faltou|nao (?:compareceu|veio|apareceu)|no show|did not (?:attend|come))"
    r"|(?:ja )?(?:compareceu|veio|(?:foi )?atendid[oa]|attended|came))(?: sim)?(?: ontem| hoje)?"
)
_OF_ATTENDANCE = re.compile(r"\b(?:comparec(?:eu|eram|imento)|falt(?:ou|aram)|vieram|attend(?:ed|ance))\b")
_MOVING_A_VISIT = re.compile(
    r"(?:re)?(?:marc|agend)(?:ar|ad[oa]|amos|ou|[ae])|(?:re)?(?:marquei|agendei)|(?:mud|alter|pass|adi|antecip|troc)"
    r"(?:ar|ad[oa]|amos|ou|ei|[ae])|transferid[oa]|nov[oa]|data|horario|corrig\w+|correcao|rescheduled?|moved?|to"
)
_DAY_IN_FIGURES = re.compile(r"\d ?[/.-] ?\d|\bdia ?\d|\d (?:de )?(?:jan|fev|mar|abr|mai|jun|jul|ago|set|out|nov|dez)")
_INITIALS = re.compile(r"(?:[^\W\d_][. ]+){1,5}[^\W\d_]?\.?|[^\W\d_]{1,2}")
_ANSWERS = frozenset({Kind.YES, Kind.ACCEPTANCE, Kind.REFUSAL})
_GREETING = re.compile(r"oie?|ola|bom dia|boa (?:tarde|noite)|tudo (?:bem|bom).*|(?:muito )?obrigado|hi|hello|thank.*")


class DateIntent(Enum):
    # The date alone, or with a word such as "remarcado".
    SETS = auto()
    # It may only repeat or mention a date: "ok, 21/01", "pode enviar amanhã".
    MENTIONS = auto()


def leaves(text: str) -> bool:
    """Words that can only mean leaving the question, even one that takes any text."""
    return bool(_LEAVING.fullmatch(fold(text)))


def backs_out(text: str) -> bool:
    """At a question that wants a reason or a name: "não", "espera", "não era esse"."""
    return leaves(text) or bool(_BACKING_OUT.search(fold(text)))


def says_something(text: str, now: datetime) -> bool:
    """False for a greeting, a thanks, a bare yes or a question, none of which is a reason."""
    kinds = {piece.kind for piece in _pieces(text, now)}
    telling = kinds & {Kind.OTHER, Kind.OBSTACLE, Kind.REFUSAL, Kind.DECLINE, Kind.DOUBT, Kind.INSTRUCTION}
    return bool(telling) and Kind.QUESTION_MARK not in kinds


def is_wholly_understood(text: str, now: datetime) -> bool:
    return all(piece.kind not in (Kind.OTHER, Kind.DOUBT, Kind.WHEN) for piece in _pieces(text, now))


def hesitates(text: str, now: datetime) -> bool:
    return any(piece.kind in (Kind.DOUBT, Kind.ASKING) for piece in _pieces(text, now))


def is_usual_reason_to_skip(text: str) -> bool:
    """The whole text must be one, since "o paciente quer ir lá mesmo" has the same words."""
    return bool(_USUAL_REASON_TO_SKIP.fullmatch(fold(text)))


def is_an_aside(text: str) -> bool:
    """At a question that wants a reason: "já volto", "bom dia, Ana", or another priority."""
    return bool(_ASIDE.match(fold(text)))


def admits_a_mistake(text: str) -> bool:
    return bool(_MISTAKE.search(fold(text)))


def speaks_of_giving_up(text: str) -> bool:
    return bool(_GIVING_UP.search(fold(text)))


def is_only_courtesy(text: str, now: datetime) -> bool:
    kinds = {piece.kind for piece in _pieces(text, now)} - {Kind.BREAK, Kind.FILLER}
    return bool(kinds) and kinds <= {Kind.COURTESY, Kind.RECEIPT}


def is_about_the_writer(text: str) -> bool:
    """As "como troco meu telefone?" is, which the other end of a case has no use for."""
    return bool(_OF_THE_WRITER.search(fold(text)))


def negates(text: str) -> bool:
    return not {"nao", "n", "nem", "sem", "not", "cant"}.isdisjoint(fold(text).split())


def may_answer_a_request(text: str, now: datetime) -> bool:
    """True of a hedge or a lone date, and false of a greeting or of "meu telefone mudou"."""
    pieces = [piece for piece in _pieces(text, now) if piece.kind is not Kind.BREAK]
    if any(piece.kind in _ANSWERS for piece in pieces) and not is_about_the_writer(text):
        return True
    if fold(text).startswith(("so ", "somente ", "apenas ")) and _LATER.search(fold(text)):
        return True
    return all(piece.kind is not Kind.OTHER or piece.words in ("vou", "ser", "pode") for piece in pieces) and not all(
        _GREETING.fullmatch(piece.words) for piece in pieces
    )


def read_attendance(text: str) -> bool | None:
    """Whether the patient came, if the text says that and nothing else."""
    found = _ATTENDANCE.fullmatch(fold(text)) if "?" not in text else None
    return not found["missed"] if found else None


def speaks_of_attendance(text: str) -> bool:
    return bool(_OF_ATTENDANCE.search(fold(text)))


def date_intent(text: str, now: datetime) -> DateIntent:
    """For a text that holds a date. Instructions for the patient may follow it."""
    for piece in _pieces(text, now):
        if piece.kind in (Kind.INSTRUCTION, Kind.PLACE, Kind.TITLE):
            break
        if piece.kind not in (Kind.WHEN, Kind.FILLER, Kind.BREAK) and not _MOVING_A_VISIT.fullmatch(piece.words):
            return DateIntent.MENTIONS
    return DateIntent.SETS


def spells_out_a_day(text: str) -> bool:
    """As "14/01" and "dia 14" do. "Amanhã" and "terça" also turn up in ordinary talk."""
    return bool(_DAY_IN_FIGURES.search(text.lower()))


def instructions_in(text: str, now: datetime) -> str:
    """From the first word such as "trazer" or "jejum" to the end, as typed."""
    pieces = _pieces(text, now)
    first = next((at for at, piece in enumerate(pieces) if piece.kind is Kind.INSTRUCTION), None)
    if first is None or any(piece.kind is Kind.QUESTION_MARK for piece in pieces):
        return ""
    # The whole clause counts, since "não trazer" is not "trazer".
    while first and pieces[first - 1].kind not in (Kind.BREAK, Kind.WHEN, Kind.YES):
        first -= 1
    return text[pieces[first].start :].strip()


def looks_like_initials(text: str) -> bool:
    """ "S.M." and "N" are labels, though they start like a yes and a no."""
    return bool(_INITIALS.fullmatch(text.strip()))


@lru_cache(maxsize=8)
def _pieces(text: str, now: datetime) -> list[Piece]:
    return cut(text[:MAX_CHARACTERS], now)[0]
