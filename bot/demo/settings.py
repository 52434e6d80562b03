"""The demo's settings: the defaults, whatever database, bot or mail server the user has configured."""

import socket
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, SecretStr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from config.settings import BadSettings, Settings

USUAL_PORT: int = Settings.model_fields["port"].default
# The example's demand equals its capacity, which leaves a plan no room. The study lets each centre grow by half.
_SLACK = 0.5


class _Honoured(BaseSettings):
    """All that is read from the environment."""

    model_config = SettingsConfigDict(env_prefix="ENCAMINHA_", env_ignore_empty=True)

    host: str = "127.0.0.1"
    port: Annotated[int, Field(ge=0, le=65535)] | None = None
    language: Literal["pt", "en"] = "pt"


def demo_settings(folder: Path) -> Settings:
    try:
        given = _Honoured()
    except ValidationError as error:
        fault = error.errors()[0]
        raise BadSettings(f"Bad setting, ENCAMINHA_{str(fault['loc'][0]).upper()}: {fault['msg']}.") from None
    port = given.port
    if port is None:
        port = USUAL_PORT if _is_free(given.host, USUAL_PORT) else 0
    # Constructed rather than called, which would read the rest of the environment.
    return Settings.model_construct(
        data_dir=folder,
        host=given.host,
        port=port,
        language=given.language,
        plan_slack=_SLACK,
        # A token turns SMS on, and the patient's phone stands in for the provider.
        sms_token=SecretStr("simulated"),
        sms_price=0,
        patient_hours="00:00-24:00",
    )


def _is_free(host: str, port: int) -> bool:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError:
        return False
    return True
