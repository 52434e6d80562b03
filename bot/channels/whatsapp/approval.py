"""The templates as Meta takes them for review, and where each review stands."""

from contextlib import closing
from typing import Any

from bot.channels.whatsapp.api import Api
from bot.channels.whatsapp.events import ACCOUNT_ID
from bot.templates import BY_NAME, LANGUAGE, Template
from config.settings import Settings
from engine.errors import InputError
from engine.messaging import accounts
from engine.runtime.deployment import STORAGE_FAULTS, Deployment

NO_ACCOUNT = "Set ENCAMINHA_WHATSAPP_ACCOUNT_ID to the id of the WhatsApp Business account."


def definition(template: Template) -> dict[str, Any]:
    text = template.body.format(**{name: f"{{{{{at}}}}}" for at, name in enumerate(template.variables, 1)})
    components: list[dict[str, Any]] = [{"type": "BODY", "text": text, "example": {"body_text": [template.examples]}}]
    if template.replies:
        buttons = [{"type": "QUICK_REPLY", "text": label} for label in template.replies]
        components.append({"type": "BUTTONS", "buttons": buttons})
    return {"name": template.name, "language": LANGUAGE, "category": "UTILITY", "components": components}


def noted(settings: Settings, fact: str) -> str:
    """What the webhook has told. Empty if it has not, or there is no database to ask."""
    try:
        with closing(Deployment.open(settings)) as deployment, deployment.read() as work:
            return accounts.name_on(work, fact)
    except (InputError, *STORAGE_FAULTS):
        return ""


def templates_path(settings: Settings) -> str | None:
    account = settings.whatsapp_account_id or noted(settings, ACCOUNT_ID)
    return f"/{account}/message_templates" if account else None


async def reviews(api: Api, path: str) -> dict[str, str]:
    """Each of our templates' status, such as APPROVED, PENDING or REJECTED, or else MISSING."""
    found = dict.fromkeys(BY_NAME, "MISSING")
    after: dict[str, str] = {}
    while True:
        page = await api.call("GET", path, params={"fields": "name,language,status", "limit": 100, **after})
        for listed in page.get("data") or ():
            if listed.get("name") in found and listed.get("language") == LANGUAGE:
                found[listed["name"]] = str(listed.get("status"))
        match page.get("paging"):
            case {"next": str(), "cursors": {"after": str(cursor)}} if after != {"after": cursor}:
                after = {"after": cursor}
            case _:
                return found


async def submit(api: Api, path: str, template: Template) -> str:
    """Its status."""
    return str((await api.call("POST", path, json=definition(template))).get("status", "PENDING"))
