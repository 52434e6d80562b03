"""The columns of a waiting list, and what an office's own headers were said to mean."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date

from sqlmodel import col, select

from engine.errors import InputError, Phrase
from engine.runtime.deployment import Work
from engine.services.imports.states import STATE
from engine.services.imports.towns import CODE_HEADERS, NAME_HEADERS
from engine.sources.headers import Column, header_key, headers_of_a_town
from engine.sources.problems import quoted
from engine.store.tables.imports import ColumnAlias

# What a header means if its column is not to be read.
IGNORED = "ignore"

# Each column's other headers, best first.
HEADERS: dict[str, tuple[str, ...]] = {
    "origin": (
        # Without the bare roles, since "paciente" alone is a name.
        *headers_of_a_town("origem", "residência", "paciente", "origin")[:-4],
        *("origem", "ibge", *CODE_HEADERS, *NAME_HEADERS, "residência", "procedência"),
    ),
    "requesting_town": headers_of_a_town("solicitante")[:-1],
    "uf": STATE.synonyms,
    "procedure": (
        *("código do procedimento", "código sigtap", "sigtap", "código unificado", "procedure_code"),
        *("procedimento", "procedimento solicitado"),
    ),
    "procedure_name": (
        *("procedimento", "nome do procedimento", "descrição do procedimento", "procedimento solicitado", "exame"),
        *("exame solicitado", "especialidade", "exame/consulta", "consulta/exame", "cirurgia"),
    ),
    "cbo": ("código cbo", "ocupação"),
    "requested_on": (
        *("data da solicitação", "data do pedido", "dt solicitação", "solicitado em", "pedido em"),
        *("data do encaminhamento", "data de entrada na fila", "data de entrada", "data de inclusão"),
        *("data de inserção", "data de cadastro", "data da requisição", "request date", "data", "date"),
    ),
    "priority": ("prioridade", "classificação de risco", "risco", "classificação", "cor", "cor regulador", "urgência"),
    "protocol": (
        *("protocolo", "número do protocolo", "nº protocolo", "n° protocolo", "código da solicitação"),
        *("número da solicitação", "nº solicitação", "n° solicitação", "id solicitação", "solicitação"),
    ),
    "label": ("iniciais", "iniciais do paciente", "rótulo", "apelido"),
    "max_km": ("distância máxima", "distância máxima km", "limite km", "km máximo", "limite de distância"),
    "status": ("situação", "situação da solicitação"),
    "booked_on": ("data do agendamento", "data agendada", "agendado para"),
    "booked_at": ("hr agendamento", "hora do agendamento", "hora agendada"),
    "name": ("nome do paciente", "paciente", "nome", "nome completo", "nome do usuário", "usuário", "nome do cidadão"),
    "social_name": ("nome social",),
    "birth": ("data de nascimento", "nascimento", "dt nascimento", "data nasc", "dt nasc", "dn", "birth date"),
    "cns": ("cartão sus", "cns do paciente", "cns do usuário", "cartão nacional de saúde", "cartão sus cns"),
    "cpf": ("cpf do paciente", "cpf do usuário"),
    "phone": ("telefone", "celular", "telefones", "telefone do paciente", "whatsapp", "fone", "tel", "contato"),
    "other_phone": ("celular", "whatsapp", "telefone 2", "outro telefone", "telefone de recado"),
    "street_kind": ("tipo de logradouro",),
    "address": ("endereço", "logradouro", "ponto de embarque"),
    "street_number": ("número do logradouro",),
    "district": ("bairro",),
    "consent": (
        *("consentimento", "aceita mensagens", "autoriza mensagens", "autoriza contato", "aceita whatsapp"),
        *("autoriza whatsapp", "consente"),
    ),
    "cid": ("cid 10", "cid10", "código cid", "cid principal"),
    "requester": ("nome do profissional solicitante", "profissional solicitante", "médico solicitante"),
    "requester_cnes": ("cnes solicitante", "cnes da unidade solicitante", "cnes do solicitante"),
}
_NEEDED = {
    ("origin", "requesting_town"): Phrase("the patient's municipality"),
    ("procedure", "procedure_name"): Phrase("the procedure"),
    ("requested_on",): Phrase("the date of the request"),
}
MODEL = (
    *("município", "procedimento", "data da solicitação", "prioridade", "protocolo", "nome do paciente"),
    *("data de nascimento", "CNS", "CPF", "telefone", "aceita mensagens", "CID", "CNES solicitante", "CBO"),
    "distância máxima",
)


def columns_of_a_list(meanings: Mapping[str, str], day: Callable[[str], date]) -> list[Column]:
    """`meanings` has a column's name by header. All but the date come as text, so that no cell is quoted unseen."""
    mapped = {header_key(header): name for header, name in meanings.items()}

    def column(name: str) -> Column:
        own = (header for header, meaning in meanings.items() if meaning == name)
        usual = (header for header in HEADERS[name] if header_key(header) not in mapped)
        return Column(name, (*own, *usual), required=False, deferred=True)

    return [
        replace(column(name), parse=day, required=True, deferred=False) if name == "requested_on" else column(name)
        for name in HEADERS
    ]


def given_meanings(pairs: Iterable[str]) -> dict[str, str]:
    """From the options, each of which is `COLUMN=HEADER`."""
    meanings = {}
    for pair in pairs:
        name, _, header = (part.strip() for part in pair.partition("="))
        if name not in (*HEADERS, IGNORED) or not header_key(header):
            names = ", ".join((*HEADERS, IGNORED))
            raise InputError(f"--map can't read {quoted(pair)}. Write COLUMN=HEADER, where COLUMN is one of: {names}.")
        meanings[header] = name
    return meanings


def all_meanings(work: Work, given: Mapping[str, str]) -> dict[str, str]:
    """Those given now come first, and replace what was remembered of the same headers."""
    replaced = set(map(header_key, given))
    remembered = work.session.exec(select(ColumnAlias).order_by(col(ColumnAlias.key)))
    return {**given, **{row.header: row.meaning for row in remembered if row.key not in replaced}}


def remember_meanings(work: Work, meanings: Mapping[str, str]) -> None:
    for header, meaning in meanings.items():
        work.session.merge(ColumnAlias(key=header_key(header), header=header, meaning=meaning))


def missing_columns(found: Iterable[str]) -> list[tuple[str, Phrase]]:
    """Those that no list can do without, each with what it would have said."""
    names = set(found)
    return [(either[0], what) for either, what in _NEEDED.items() if names.isdisjoint(either)]
