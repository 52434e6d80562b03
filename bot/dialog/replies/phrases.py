"""What each phrase of a reply does. Patterns match whole words, without accents, one space apart."""

from enum import Enum, auto

from engine.referrals.terms import Reason


class Kind(Enum):
    DOUBT = auto()  # a hedge, a condition or a correction: nothing is recorded
    ASKING = auto()  # opens a question, even without its mark
    YES = auto()  # the bare word, or a thumb
    ACCEPTANCE = auto()  # "pode mandar"
    NO = auto()  # the bare word, which may only be negating the next one
    DECLINE = auto()  # "não temos": a refusal only where the clause ends
    REFUSAL = auto()  # "sem vaga": a refusal whatever follows
    OBSTACLE = auto()  # a reason, which is no answer by itself
    FOR_NOW = auto()
    UNTIL = auto()
    RECEIPT = auto()  # "recebido": the request arrived
    INSTRUCTION = auto()  # opens free words for the patient
    TITLE = auto()  # "Dr."
    PLACE = auto()  # "sala"
    SPOKE_TO = auto()
    SAID = auto()
    COURTESY = auto()
    FILLER = auto()
    # These come from the text's shape rather than from a phrase.
    WHEN = auto()
    BREAK = auto()
    QUESTION_MARK = auto()
    OTHER = auto()


SPELLINGS = {
    "sim": "s si sin sm simn smi sium sip siin yes yep yup yeah yea ya y yas ye yeh sim",
    "nao": "n naum nau num nn nop nope nops nah noa nai nan neca negativo",
    "tem": "tm ten",
    "temos": "temo",
    "vaga": "vg vgs vagas vga vag vaag",
    "pode": "pd pde pod",
    "para": "p pra pro",
    "que": "q",
    "voce": "vc vcs voces",
    "esta": "ta tah",
    "estamos": "tamo tamos",
    "ok": "okay okey oky oki k",
    "obrigado": "obrigada obg obgd obgda brigado brigada grato grata vlw valeu",
    "porque": "pq",
    "paciente": "pcte pct pac",
    "cant": "cannot",
}
# A dropped or swapped letter in these is still read as the word.
OFTEN_MISTYPED = (
    *(
        "confirmado",
        "confirmada",
        "confirmamos",
        "agendado",
        "agendada",
        "autorizado",
        "aceitamos",
        "encaminhar",
    ),
    *(
        "mandar",
        "enviar",
        "temos",
        "podemos",
        "fazemos",
        "realizamos",
        "atendemos",
        "infelizmente",
        "disponivel",
    ),
    *("disponibilidade", "lotado", "lotada", "quebrado", "manutencao", "verificar", "talvez", "paciente"),
)
EMOJI = {
    **dict.fromkeys("👍👌✅✔☑🆗", "sim"),
    **dict.fromkeys("👎❌✖🚫⛔🙅❎", "nao ,"),
    **dict.fromkeys("🤔🤷😬🙄🧐🤨🤞⏳⌛👀⚠😂🤣✋", "talvez"),
}

_SLOT = (
    "(?:vaga|horarios?|agenda|leitos?|cotas?|disponibilidade|capacidade|encaixe|datas?|lugar"
    "|slots?|vacancy|vacancies|beds?|room|capacity|availability|openings?|appointments?|space)"
)
_FREE = "(?: (?:disponivel|disponiveis|livres?|abertas?|available|left|free))?"
_HAVE = "(?:tem|temos|tenho|ha|teremos|tera|possuimos|dispomos de|existem?|(?:vai|vamos) ter)"
_WE_DO = "(?:fazemos|faz|faco|fazem|realizamos|realiza|atendemos|atende|oferecemos|ofertamos|operamos|trabalhamos com)"
_WE_CAN = "(?:podemos|posso|conseguimos|consigo|vamos|vamos poder|poderemos|vamos conseguir|temos como|tem como)"
_TAKE = "(?:atender|receber|aceitar|fazer|realizar|agendar|marcar|encaixar)(?: l[oa])?"
_SEND = "(?:mandar?|encaminhar?|enviar?|vir|agendar|marcar|trazer|confirmar)(?: l[oa])?"
_STAFF = (
    r"(?:medic[oa]s?|profissional|especialista|cirurgiao|anestesista|equipe|\w+logista|ortopedista|tecnic[oa]"
    "|doutora?|doctor|surgeon|specialist|staff)"
)
_MACHINE = "(?:aparelho|equipamento|maquina|tomografo|mamografo|ressonancia|raio x|machine|equipment|scanner)"
_IS = "(?: (?:esta|estao|segue|saiu|entrou|is|are))?"
_BROKEN = (
    "(?:quebrad[oa]|quebrou|estragad[oa]|estragou|pifou|parad[oa]|com defeito|em manutencao|em conserto"
    "|inoperante|fora do ar|broken|broke|down|out of (?:order|service)|under maintenance)"
)
_AWAY = (
    "(?:(?:de|em) (?:ferias|licenca|atestado|greve)|afastad[oa]|doente|on (?:leave|vacation|holiday|strike)|away|sick)"
)
_PAPER = (
    r"(?:laudos?|exames?|document\w+|guia|encaminhamento|pedido|cid|biopsia|assinatura|carimbo|dados|apac|aih"
    r"|autorizacao|cartao|cns|paperwork|referral|reports?|exams?|tests?|forms?)"
)
_NOT_THE_PATIENT = "(?<!paciente )(?<!ele )(?<!ela )"
_HAPPENED = "(?:confirmad|agendad|marcad|autorizad|aprovad|liberad|reservad|encaixad|aceit)[oa]"

# These decline whatever they are followed by: "não fazemos com contraste".
TAKES_AN_OBJECT = ("nao fazemos", "nao realizamos", "nao oferecemos", "nao ofertamos")

PHRASES: dict[tuple[Kind, Reason | None], tuple[str, ...]] = {
    (Kind.DOUBT, None): (
        "mas|porem|contudo|entretanto|no entanto|so|somente|apenas|se|caso|desde que|contanto|exceto|salvo",
        "menos",
        r"ach[oa]\w*|creio|acredito|imagino|parece|talvez|tlvz|quica|provavel\w*|possivelmente|depend\w+",
        r"duvidas?",
        "(?:a|em) principio|em tese|quem sabe|sei la|sera|capaz|pode ser que|pode ate|quase|ou|pois sim|sqn",
        "ate parece",
        r"nao (?:sei|sabemos|sabe|lembro|entendi|garant\w+|(?:tenho|temos) certeza|e (?:isso|bem|comigo"
        r"|aqui))",
        r"nao (?:recebi|recebemos|vi|li|abriu|chegou|fazemos (?:ideia|questao|objecao|restricao))",
        r"sem (?:certeza|garantia)",
        r"ver|vendo|vejo|verei|veremos|verific\w+|chec\w+|confer\w+|consultar|consultando|olh(?:ar|ando|ada)",
        r"analis\w+|avali(?:ar|ando|o)|pergunt\w+|tent\w+|confirmar|confirmando|(?:a|sujeito a) confirma\w+",
        r"provisori\w+",
        r"(?:vou|vai|vamos|irei|preciso|tenho que) (?:falar|ligar|pensar|saber|passar)|retorn(?:o|ar|amos)",
        r"avis(?:o|amos)",
        r"respond\w+|aguard\w+|esper[aeo]r?|pera\w*|calma|um (?:momento|minuto|instante)|minutinho",
        r"momentinho",
        r"ainda|depois|mais tarde|ja ja|quando (?:tiver|abrir|houver|der)|assim que|apos|pendente",
        r"outr[oa] (?:dia|data)",
        r"engano|errei|errad[oa]|ops|digo|quis dizer|alias|ignor\w+|desconsider\w+|brincadeira|cancel\w+",
        r"desmarc\w+",
        r"h+u*m+|k{2,}|rs(?:rs)*|(?:ha){2,}|lol|lista de espera|fila|particular|pagando",
        f"nao pode {_SEND}|agora nao|confirm(?:o|amos) @|(?<=@ )(?:eu |nos )?confirm(?:o|amos)",
        f"(?:podem? (?:sim )?)?(?:mand|envi|encaminh)(?:ar?|e)(?: [oa]s?)? {_PAPER}",
        "(?<!para )(?:paciente|ele|ela|eu|exame) (?:nao|sim|positivo)(?: pode| tem| da)?(?= ,| $)|nao agora",
        "nao ha de que",
        "estou indisponivel|sim(?: ,)? por (?:enquanto|ora)|aprovar|autorizar|decidir",
        "but|however|though|although|only|if|unless|provided|as long as|except|or|yet|later|pending|until we",
        r"maybe|perhaps|probably|possibly|might|should|think|guess|believe|hopefully|unsure|idk|dunno",
        r"tentative\w*",
        r"not (?:sure|certain)|no (?:idea|clue)|(?:dont|do not) know|check\w*|let me|see|ask\w*|try\w*",
        r"wait\w*|hold on",
        "get back|let you know|mistake|oops|i meant?|kidding|once|subject to",
    ),
    (Kind.ASKING, None): (
        "qual|quais|quando|quant[oa]s?|como|onde|quem|cade|o que|por que|que (?:horas?|dia|idade|exame|tipo)",
        "what|whats|which|when|where|who|why|how",
        "(?:is|does|has|can|could|did|do|are) (?:he|she|it|you|they|the patient)",
    ),
    (Kind.YES, None): ("sim|positivo|afirmativo|claro(?: que sim)?|com certeza|sure|of course|absolutely",),
    (Kind.ACCEPTANCE, None): (
        f"(?:ainda )?(?:{_HAVE}|consegui|conseguimos|abriu|(?:we |i )?have|there (?:is|are))(?: sim)?"
        rf"(?: (?:uma?|duas|dois|tres|a|an|one|\d))? {_SLOT}{_FREE}",
        f"{_SLOT} (?:disponivel|garantida|available|{_HAPPENED})",
        f"(?:pode|podem)(?: sim)? {_SEND}|so {_SEND}|pode ser sim|manda(?: ver| bala| vir| ai)?|mande",
        "encaminhe",
        f"(?:podemos|posso|conseguimos|consigo|vamos|da para) {_TAKE}",
        "(?:tem|temos|tenho|podemos|da|fazemos|atendemos|conseguimos) sim",
        f"{_NOT_THE_PATIENT}(?:tem|temos|podemos|pode|atendemos|conseguimos)(?= ,| @| $| para @| sim)",
        f"{_NOT_THE_PATIENT}(?:confirmou|aceitou|agendou|marcou|autorizou)",
        "aguardamos (?:[oa] paciente|ele|ela)",
        f"{_HAPPENED}|confirm(?:o|amos|ei)|aceitamos|agend(?:ei|amos)|marquei|marcamos|autoriz(?:o|amos)",
        "confirmed|confirm|accepted|(?:we |i )?accept|approved|booked|scheduled|go ahead",
        "(?:you can )?send (?:him|her|them|it|the patient)(?: over| in)?",
        "(?:we|i) (?:can|will) (?:take|see|do|accept) (?:him|her|them|it|the patient)|we can|can do",
    ),
    (Kind.NO, None): ("nao|no|claro que nao|of course not|no way",),
    (Kind.DECLINE, None): (
        f"nao (?:{_WE_CAN}|da para|(?:e|sera|vai ser) possivel)(?: {_TAKE})?",
        "nao (?:da|vai dar|rola|vai rolar|pode|aceit(?:o|amos)|mande|envie|encaminhe|autorizado|atendemos)",
        f"{_NOT_THE_PATIENT}(?:recusou|negou)|nao vai ter como|not available",
        "(?:da|pode|podemos|rola|vai dar) nao|impossivel|sem (?:condicoes|chance)",
        "recus(?:o|amos|ad[oa])|negad[oa]|indeferid[oa]|rejeitad[oa]|declined?|refused|rejected|denied",
        "not possible",
        "(?:we |i )?(?:cant|can not|(?:are )?unable to)(?: (?:take|see|do|accept)(?: (?:him|her|them|it"
        "|this))?)?|no can do",
    ),
    (Kind.DECLINE, Reason.NO_SLOTS): (
        "nao (?:tem|temos|tenho|ha)(?: mais)?|(?:tem|temos|tenho) nao|cheios?|cheia|full",
    ),
    (Kind.DECLINE, Reason.DISCONTINUED): (
        f"nao {_WE_DO}|(?:fazemos|faz) nao",
        "(?:we )?(?:dont|do not) (?:do|offer|perform|provide) (?:it|this|that)",
    ),
    (Kind.REFUSAL, Reason.NO_SLOTS): (
        f"(?:nao {_HAVE}|sem|nenhuma?|zero|0|acab(?:ou|aram)|esgot(?:ou|aram)|falta de)(?: mais)?(?: (?:as?"
        f"|nenhuma?))? {_SLOT}{_FREE}",
        f"{_HAVE} {_SLOT} nao|{_SLOT} nao {_HAVE}|lotad[oa]s?|lotou|esgotad[oa]s?|superlotad[oa]",
        "tudo (?:cheio|ocupado|lotado)|sem previsao de vaga|semvaga",
        f"{_SLOT}(?: do mes)?{_IS} (?:chei[oa]|lotad[oa]|fechada|complet[oa]|esgotad[oa]s?|preenchid[oa]s?"
        "|ocupados|atingida|acab(?:ou|aram))",
        "(?:(?:we |i )?(?:have |there (?:is|are) )?no|(?:we |i )?(?:dont|do not) have(?: any| a)?"
        f"|out of)(?: more| free)? {_SLOT}{_FREE}",
        "fully booked|booked up|at capacity",
    ),
    (Kind.REFUSAL, Reason.DISCONTINUED): (
        f"nao {_WE_DO} mais|nao (?:estamos mais|vamos mais) (?:fazendo|realizando|atendendo|fazer)",
        f"{_WE_DO} mais nao",
        "(?:paramos|deixamos) de (?:fazer|realizar|atender|oferecer|ofertar)|descredenciad[oa]s?",
        "descontinuad[oa]",
        "nao (?:temos|tem) mais (?:es[st]e |o )?(?:servico|procedimento|exame|convenio|contrato)",
        "(?:servico|setor|contrato|convenio)(?: foi)? (?:encerrad|desativad|extint)[oa]",
        "servico (?:fechou|acabou)",
        "(?:we )?no longer (?:do|offer|perform|provide)|(?:we )?stopped (?:doing|offering)|discontinued",
        r"(?:we )?(?:dont|do not) (?:do|offer|perform|provide)(?: \w+){0,3} (?:anymore|any more|any longer)",
    ),
    (Kind.REFUSAL, Reason.UNAVAILABLE): (
        f"{_MACHINE}{_IS} {_BROKEN}|{_STAFF}{_IS} {_AWAY}",
        f"(?:sem|nao {_HAVE}|no) (?:{_STAFF}|{_MACHINE}|material|insumos?)",
        "(?:servico|atendimentos?|cirurgias|agenda)(?: estao?| esta)? suspens[oa]s?|em greve|indisponivel",
        "unavailable",
        "nao estamos (?:fazendo|realizando|atendendo|agendando|operando)",
    ),
    (Kind.REFUSAL, Reason.NOT_ELIGIBLE): (
        "fora d[oa]s? (?:noss[oa] )?(?:perfil|protocolo|criterios?|area|regiao|referencia|faixa etaria"
        "|abrangencia|pactuacao)",
        "nao (?:se enquadra|(?:e|tem) (?:o |do )?(?:nosso )?perfil|(?:somos|e(?: da)? nossa) referencia"
        "|e elegivel|tem indicacao)",
        "nao (?:atende|preenche|cumpre|tem) (?:a?os? )?(?:criterios?|requisitos|protocolo)",
        "sem (?:indicacao|pactuacao|perfil)",
        f"nao (?:{_WE_DO}|aceitamos)(?: mais)? (?:em |para )?(?:criancas?|menor(?:es)?|adultos?|gestantes?"
        "|pediatria|obesos?"
        "|(?:es[st]e|o seu|seu) municipio|es[st]a (?:idade|regiao|faixa))",
        "not eligible|ineligible|(?:doesnt|does not) meet(?: the| our)? criteria",
        "(?:outside|out of) our (?:area|region)",
    ),
    (Kind.OBSTACLE, Reason.PAPERWORK): (
        f"(?:falt(?:a|am|ou|aram|ando)|sem|precisa|missing|needs?)(?: (?:de|d?[oa]s?|the|a))? {_PAPER}",
        r"incomplet[oae]s?|ilegivel|vencid[oa]s?|documentacao (?:errada|pendente)|missing|illegible",
    ),
    (Kind.OBSTACLE, Reason.UNAVAILABLE): (
        f"{_BROKEN}|{_AWAY}|ferias|manutencao|greve|reforma|recesso|suspens[oa]s?|maintenance|closed",
    ),
    (Kind.OBSTACLE, Reason.NOT_ELIGIBLE): (
        r"criterios?|perfil|contraindic\w+|acima do peso|criteria|too (?:young|old)",
    ),
    (Kind.OBSTACLE, Reason.OTHER): (
        "sem|nunca|jamais|ninguem|falta|not|never|dont|wont|isnt|doesnt|without",
        "tent(?:a|e|em|ar) (?:em|n[oa]|outr[oa])|try (?:another|elsewhere)",
    ),
    (Kind.FOR_NOW, None): (
        "(?:no|n?es[st]e) momento|por (?:enquanto|ora|agora)|temporariamente|atualmente|agora|sem previsao",
        "n?es[st][ea] (?:mes|ano|semana)|for now|right now|at the moment|currently|this (?:month|week|year)",
    ),
    (Kind.UNTIL, None): ("ate|until|till",),
    (Kind.RECEIPT, None): (
        "recebi|recebid[oa]|recebemos|ciente|entendi|entendido|anotado|visto|received|noted|got it",
    ),
    (Kind.INSTRUCTION, None): (
        "trazer|traga|trazendo|levar|leve|levando|chegar|chegue|comparecer|apresentar|procurar|procure",
        "vir (?:em|com)",
        "(?:em |de |sem )?jejum|(?:com )?acompanhante",
        "nao (?:precisa(?: de)? jejum|esquecer|esqueca)|bring|arrive|fasting|ask for",
    ),
    (Kind.PLACE, None): (
        "sala|bloco|andar|ala|guiche|portaria|recepcao|ambulatorio|rua|avenida|protocolo|room|ward|floor",
    ),
    (Kind.TITLE, None): ("dra?|doutora?|sra?|dona|enfa?|enfermeir[oa]",),
    (Kind.SPOKE_TO, None): (
        "(?:falei|falamos|falado|conversei|confirmei|confirmado) com(?: [oa])?",
        "(?:informad[oa] |confirmad[oa] )(?:por|pel[oa])",
        "quem (?:atendeu|respondeu|falou|informou|confirmou|recusou) foi(?: [oa])?|segundo [oa]",
        "(?:i )?(?:spoke|talked) (?:to|with)",
    ),
    (Kind.SAID, None): ("(?:disse|falou|informou|respondeu) que|said",),
    (Kind.COURTESY, None): (
        "oi|oie|ola|opa|bom dia|boa tarde|boa noite|bdia|prezad[oa]s?|colegas?|pessoal|amig[oa]|querid[oa]",
        "tudo (?:bem|bom)(?: [?])?",
        "(?:muito )?obrigado|de nada|abracos?|abs|att|atenciosamente|por favor|favor|pfv?|por gentileza",
        "a disposicao|bom trabalho",
        "infelizmente|desculp[ae]|lamento|lamentamos|sinto muito|sentimos muito|poxa|puxa|bah|ah|ih|putz",
        "pena",
        "ok|blz|beleza|certo|certinho|tranquilo|show|perfeito|otimo|combinado|fechado|fechou|joia",
        "esta (?:bom|bem)|tudo certo",
        "(?:sem|nao (?:tem|ha)) problemas?|pois nao|sem duvidas?|no (?:problem|worries|prob)",
        "hi|hello|hey|good (?:morning|afternoon|evening)|thanks|thank you|thx|please|sorry|unfortunately",
        "regards|great|fine",
    ),
    (Kind.FILLER, None): (
        "[oa]s?|e|de|d[oa]|na|em|para|com|por|pel[oa]|que|porque|pois|ja|aqui|ai|la|entao|mesmo|tambem|esta",
        "estamos|estou|fica|ficou|foi",
        "eu|nos|a gente|ele|ela|voce|noss[oa]|paciente|es[st][ea]|isso|dia|hospital|unidade|consulta|exame",
        "procedimento|cirurgia",
        "pedido|solicitacao|encaminhamento|atendimento|(?:es[st]e|o) caso|tipo|servico|senhora?|motivo",
        "the|we|i|im|it|its|is|are|were|at|on|for|and|with|this|that|here|our|all|patient|because",
    ),
}
