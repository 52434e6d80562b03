"""The console's routes about patients, which tests/patients/test_pages.py tries with every role."""

CLERKS, REGULATORS = {"clerk", "neighbour"}, {"regional", "distant", "regulator"}
OVER_AGUDO = {"clerk", "regional", "regulator"}
# Who gets past each route's door, for a patient of Agudo whose case the hospital is being asked about.
ROUTES = {
    "GET /pacientes": CLERKS | REGULATORS,
    "POST /pacientes": CLERKS,
    "GET /pacientes/novo": CLERKS,
    "POST /pacientes/novo": CLERKS,
    "GET /pacientes/avisar": CLERKS,
    "POST /pacientes/avisar": CLERKS,
    "GET /pacientes/{id}": {"clerk"},
    "GET /pacientes/{id}/dados": {"clerk"},
    "POST /pacientes/{id}/dados": {"clerk"},
    "GET /pacientes/{id}/encaminhar": {"clerk"},
    "POST /pacientes/{id}/encaminhar": {"clerk"},
    "GET /pacientes/{id}/comprovante": {"clerk"},
    "POST /pacientes/{id}/link": {"clerk"},
    "POST /pacientes/{id}/apagar": {"clerk"},
    "GET /casos/{code}/posicao": OVER_AGUDO | {"admin"},
    "GET /casos/{code}/pedido": OVER_AGUDO | {"hospital"},
    "GET /casos/{code}/pedido/arquivos/{id}": OVER_AGUDO | {"hospital"},
    "POST /casos/{code}/pedido": {"clerk"},
    "POST /casos/{code}/pedido/arquivos/{id}/remover": {"clerk"},
    "POST /casos/{code}/pedido/devolver": {"regional", "regulator", "hospital"},
    "POST /casos/{code}/pedido/classificar": {"regional", "regulator"},
    "POST /pacientes/consulta": REGULATORS,
}
