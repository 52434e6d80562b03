"""The fixed wordings that a channel takes once its window has closed. Their approval is in Portuguese, word for word.

A changed wording needs a new name, and a new approval.
"""

from dataclasses import dataclass
from string import Formatter

from bot.messages import Button, Kind, Outgoing

LANGUAGE = "pt_BR"
# The start of the action that asks for the whole of a message which came as a template. Its outbox row follows.
SHOW_WHOLE = "whole:"

_TO_STOP = "Para não receber mais mensagens, responda SAIR."
_GOING = "Responda 1 se vai comparecer, ou 2 se não pode ir."
_EXAMPLES = {
    "code": "K7BCD2F",
    "procedure": "Consulta em cardiologia",
    "origin": "Sobradinho",
    "priority": "verde",
    "deadline": "14/01 às 17h",
    "text": "O Hospital Regional confirmou a vaga para 14/01 às 9h.",
    "office": "Sobradinho",
    "position": "12",
    "when": "14/01 às 9h",
    "place": "Hospital Regional, em Santa Cruz do Sul",
    "link": "https://encaminha.example.org/p/exemplo",
}


@dataclass(frozen=True)
class Template:
    name: str
    # Each {name} is one of the message's values, or its whole "text".
    body: str
    # The labels of its quick replies. They stand for the message's first choices, unless it `leads_to_whole`.
    replies: tuple[str, ...] = ()
    leads_to_whole: bool = False

    @property
    def variables(self) -> list[str]:
        return [name for _, name, _, _ in Formatter().parse(self.body) if name]

    @property
    def examples(self) -> list[str]:
        return [_EXAMPLES[name] for name in self.variables]

    def values(self, message: Outgoing) -> list[str]:
        return [{"text": message.text, **message.values}.get(name, "") for name in self.variables]

    def choices(self, message: Outgoing, row_id: int) -> list[Button]:
        """A reply that stands for no choice comes back as its number, as if it had been typed."""
        if self.leads_to_whole:
            return [Button(self.replies[0], f"{SHOW_WHOLE}{row_id}")]
        actions = [choice.action for choice in message.choices] or ["1", "2"]
        return [Button(label, action) for label, action in zip(self.replies, actions, strict=False)]


_NOTICE = Template(
    "encaminha_aviso",
    "Há uma atualização sobre os encaminhamentos que você acompanha no Encaminha:\n\n{text}\n\n"
    "Toque no botão para ver a mensagem completa, com as opções e os arquivos.",
    ("Ver mensagem",),
    leads_to_whole=True,
)
_PATIENT_NOTICE = Template(
    "encaminha_paciente_aviso",
    f"A Secretaria de Saúde tem um aviso sobre o seu pedido de atendimento:\n\n{{text}}\n\n{_TO_STOP}",
)
TEMPLATES = {
    Kind.NOTICE: _NOTICE,
    Kind.REQUEST: Template(
        "encaminha_pedido_de_vaga",
        "Pedido de vaga no Encaminha, caso {code}.\n\nProcedimento: {procedure}\nOrigem: {origin}\n"
        "Prioridade: {priority}\nPrazo para responder: {deadline}\n\n"
        "Vocês têm vaga? Toque em um botão ou responda a esta mensagem, por exemplo “sim 14/01 9h”.",
        ("Sim, temos vaga", "Não"),
    ),
    Kind.PATIENT_NOTICE: _PATIENT_NOTICE,
    Kind.PATIENT_WAITING: Template(
        "encaminha_paciente_na_fila",
        "A Secretaria de Saúde de {office} informa: o seu pedido {code} entrou na fila, na posição {position}. "
        f"Avisaremos quando houver data.\n\nAcompanhe o pedido em {{link}}\n\n{_TO_STOP}",
    ),
    Kind.PATIENT_VISIT: Template(
        "encaminha_paciente_data",
        "A Secretaria de Saúde de {office} informa: o atendimento do seu pedido {code} está marcado.\n\n"
        f"Data: {{when}}\nLocal: {{place}}\nDetalhes: {{link}}\n\n{_GOING} {_TO_STOP}",
        ("Vou comparecer", "Não posso ir"),
    ),
    Kind.PATIENT_REMINDER: Template(
        "encaminha_paciente_lembrete",
        "A Secretaria de Saúde de {office} lembra: o atendimento do seu pedido {code} está chegando.\n\n"
        f"Data: {{when}}\nLocal: {{place}}\nDetalhes: {{link}}\n\n{_GOING} {_TO_STOP}",
        ("Vou comparecer", "Não posso ir"),
    ),
}
BY_NAME = {template.name: template for template in TEMPLATES.values()}


def template_for(message: Outgoing) -> Template:
    """Its kind's, or else the general one that quotes its text, if it lacks a value or a choice."""
    template = TEMPLATES[message.kind]
    has_choices = template.leads_to_whole or len(template.choices(message, 0)) == len(template.replies)
    if has_choices and all(value.strip() for value in template.values(message)):
        return template
    return _PATIENT_NOTICE if message.kind.to_patient else _NOTICE
