"""Settings: a TOML file, overridden by the environment. docs/settings.md describes each one."""

import os
import re
import tomllib
from contextlib import suppress
from datetime import date, time, timedelta
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from platformdirs import user_data_path
from pydantic import (
    AfterValidator,
    BaseModel,
    Field,
    PositiveInt,
    SecretStr,
    ValidationError,
    field_validator,
    model_validator,
)
from pydantic_settings import BaseSettings, PydanticBaseSettingsSource, SettingsConfigDict, SettingsError

FILE_NAME = "encaminha.toml"
# As engine.referrals.privacy names them.
_SENSITIVE_GROUPS = ("oncology", "mental-health", "hiv")
# A huge number is how people write "for ever", and would overflow a date.
_Days = Annotated[PositiveInt, AfterValidator(lambda days: min(days, 36_500))]
_Minutes = Annotated[PositiveInt, AfterValidator(lambda minutes: min(minutes, 1_000_000))]


class BadSettings(Exception):
    """A setting can't be used. The message never repeats its value, which may be a secret."""


class AnswerMinutes(BaseModel, extra="forbid"):
    """How long one destination has to answer: clock minutes for red, working minutes for the rest."""

    red: _Minutes = 10
    yellow: _Minutes = 120
    green: _Minutes = 540
    blue: _Minutes = 1080


class CaseMinutes(BaseModel, extra="forbid"):
    """How long a case may go unconfirmed before the regulator is told, counted in the same way."""

    red: _Minutes = 30
    yellow: _Minutes = 1080
    green: _Minutes = 5400
    blue: _Minutes = 10800


class _Folder(BaseSettings):
    """What must be known before the file can be found."""

    model_config = SettingsConfigDict(env_prefix="ENCAMINHA_", env_nested_delimiter="__", env_ignore_empty=True)

    data_dir: Path = Field(default_factory=lambda: user_data_path("encaminha", appauthor=False))

    @field_validator("data_dir")
    @classmethod
    def _absolute(cls, path: Path) -> Path:
        return path.expanduser().absolute()


class Settings(_Folder):
    database_url: SecretStr | None = None
    secret_key: SecretStr | None = None
    next_secret_key: SecretStr | None = None
    backup_passphrase: SecretStr | None = None

    telegram_token: SecretStr | None = None
    telegram_api_url: str = "https://api.telegram.org"
    telegram_mode: Literal["polling", "webhook"] = "polling"
    telegram_webhook_secret: SecretStr | None = None
    telegram_pacing: bool = True

    whatsapp_token: SecretStr | None = None
    whatsapp_phone_id: str = ""
    whatsapp_app_secret: SecretStr | None = None
    whatsapp_verify_token: SecretStr | None = None
    whatsapp_api_url: str = "https://graph.facebook.com/v26.0"
    whatsapp_account_id: str = ""
    whatsapp_number: str = ""
    whatsapp_token_header: str = "Authorization"
    whatsapp_webhook_check: Literal["signature", "token"] = "signature"
    whatsapp_pacing: bool = True

    sms_token: SecretStr | None = None
    sms_sender: str = ""
    sms_api_url: str = "https://api.zenvia.com/v2"
    sms_webhook_secret: SecretStr | None = None

    whatsapp_price: Annotated[float, Field(ge=0, allow_inf_nan=False)] = 0.0068
    sms_price: Annotated[float, Field(ge=0, allow_inf_nan=False)] = 0.02
    price_currency: str = "US$"
    monthly_messages: PositiveInt | None = None

    rnds_requester_id: Annotated[str, Field(pattern="^[A-Za-z0-9._-]*$", coerce_numbers_to_str=True)] = ""
    rnds_cnes: Annotated[str, Field(pattern="^([0-9]{7})?$")] = ""
    rnds_specialties: dict[
        Annotated[str, Field(pattern="^[0-9]{1,10}$")],
        Annotated[str, Field(pattern="^[0-9A-Z]{6}$", coerce_numbers_to_str=True)],
    ] = Field(default_factory=dict)
    rnds_service_url: str | None = None
    rnds_auth_url: str | None = None
    rnds_certificate: Path | None = None
    rnds_certificate_password: SecretStr | None = None
    rnds_ca_file: Path | None = None
    rnds_professional_cns: SecretStr | None = None

    smtp_url: SecretStr | None = None
    mail_from: str = "Encaminha <encaminha@localhost>"

    host: str = "127.0.0.1"
    port: Annotated[int, Field(ge=0, le=65535)] = 8080
    public_url: str | None = None
    behind_proxy: bool = False

    language: Literal["pt", "en"] = "pt"
    time_zone: str = "America/Sao_Paulo"
    work_starts: time = time(8)
    work_ends: time = time(17)
    # Monday is 0.
    work_days: Annotated[frozenset[Annotated[int, Field(ge=0, le=6)]], Field(min_length=1)] = frozenset(range(5))
    holidays: frozenset[date] = frozenset()
    answer_minutes: AnswerMinutes = AnswerMinutes()
    case_minutes: CaseMinutes = CaseMinutes()
    months_ahead: Annotated[int, Field(ge=0, le=12)] = 1
    open_requests: PositiveInt = 10

    order: Literal["hierarchy", "nearest", "agreed", "plan"] | None = None
    distance_estimate: Literal["roads", "straight"] = "roads"
    local_trip_km: Annotated[float, Field(ge=0, allow_inf_nan=False)] = 7
    plan_slack: Annotated[float, Field(ge=0, allow_inf_nan=False)] = 0
    vocabulary_file: Path | None = None

    sensitive_groups: tuple[str, ...] = _SENSITIVE_GROUPS
    regulated_procedures: tuple[Annotated[str, Field(pattern="^[0-9]{1,10}$")], ...] = ()
    invitation_days: _Days = 7
    retention_days: _Days = 180
    patient_hours: str = "08:00-20:00"
    publish_waits: bool = False

    _file: Path | None = None

    @classmethod
    def settings_customise_sources(
        cls,
        settings_cls: type[BaseSettings],
        init_settings: PydanticBaseSettingsSource,
        env_settings: PydanticBaseSettingsSource,
        dotenv_settings: PydanticBaseSettingsSource,
        file_secret_settings: PydanticBaseSettingsSource,
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        # The file's values arrive as arguments, and the environment wins over them.
        return env_settings, init_settings

    @field_validator("time_zone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError("use a time zone's name, such as America/Sao_Paulo") from None
        return name

    @field_validator(
        "telegram_api_url", "whatsapp_api_url", "sms_api_url", "rnds_service_url", "rnds_auth_url", "public_url"
    )
    @classmethod
    def _web_address(cls, url: str | None) -> str | None:
        if url is None:
            return None
        with suppress(ValueError):
            if url.startswith(("http://", "https://")) and urlsplit(url).hostname and urlsplit(url).port != 0:
                return url.rstrip("/")
        raise ValueError("it must be http://HOST or https://HOST, with a port or a path if it needs one")

    @field_validator("work_starts", "work_ends")
    @classmethod
    def _local(cls, hour: time) -> time:
        if hour.tzinfo:
            raise ValueError("write a local time, such as 08:00, and leave the offset to time_zone")
        return hour

    @field_validator("sensitive_groups")
    @classmethod
    def _known_groups(cls, groups: tuple[str, ...]) -> tuple[str, ...]:
        # A misspelt one would protect nothing, and nobody would notice.
        if not all(group in _SENSITIVE_GROUPS or re.fullmatch("[0-9]+", group) for group in groups):
            raise ValueError(f"each must be {', '.join(_SENSITIVE_GROUPS)}, or the first digits of a procedure's code")
        return groups

    @field_validator("patient_hours")
    @classmethod
    def _part_of_a_day(cls, hours: str) -> str:
        _window(hours)
        return hours

    @model_validator(mode="after")
    def _day_has_hours(self) -> Self:
        if self.work_starts >= self.work_ends:
            raise ValueError("work_starts must be earlier than work_ends")
        return self

    @property
    def file(self) -> Path:
        """Where they are read from. It may not exist, and may itself name another data folder."""
        return self._file or self.data_dir / FILE_NAME

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def patient_window(self) -> tuple[timedelta, timedelta]:
        """`patient_hours`, as the time since midnight of its start and of its end."""
        return _window(self.patient_hours)

    @property
    def base_url(self) -> str:
        """Where people reach the web server."""
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host)
        return self.public_url or f"http://{f'[{host}]' if ':' in host else host}:{self.port}"

    @property
    def database(self) -> str:
        if self.database_url:
            return self.database_url.get_secret_value()
        return f"sqlite:///{self.data_dir / 'encaminha.db'}"


def load_settings() -> Settings:
    """Read the file that ENCAMINHA_CONFIG names, or else the one in the data folder, then the environment."""
    try:
        named = os.environ.get("ENCAMINHA_CONFIG")
        file = Path(named) if named else _Folder().data_dir / FILE_NAME
        settings = Settings(**(_read(file) if named or file.is_file() else {}))
    except ValidationError as error:
        faults = (f"{'.'.join(map(str, fault['loc'])) or 'settings'}: {fault['msg']}" for fault in error.errors())
        raise BadSettings(
            f"Bad setting, {'; '.join(faults)}. Correct it in {FILE_NAME} or in its ENCAMINHA_ variable."
        ) from None
    except SettingsError as error:
        raise BadSettings(f"Bad setting: {error}. Write a list as JSON, such as [0, 1, 2].") from None
    settings._file = file
    return settings


def _window(hours: str) -> tuple[timedelta, timedelta]:
    if written := re.fullmatch(r" *([0-9]{1,2}):([0-5][0-9]) *[-–] *([0-9]{1,2}):([0-5][0-9]) *", hours):
        starts, ends = (timedelta(hours=int(written[at]), minutes=int(written[at + 1])) for at in (1, 3))
        if starts < ends <= timedelta(days=1):
            return starts, ends
    raise ValueError("write a start and a later end within one day, such as 08:00-20:00; 00:00-24:00 is always")


def _read(path: Path) -> dict[str, Any]:
    try:
        raw = path.read_bytes()
        return tomllib.loads(raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except (OSError, ValueError) as error:
        raise BadSettings(f"Can't read the settings in {path}: {error}. It must be TOML, in UTF-8.") from None
