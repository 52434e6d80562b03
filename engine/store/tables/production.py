"""What was done, what is needed and what was agreed: the inputs of planning."""

from sqlalchemy import Index
from sqlmodel import Field, SQLModel

from engine.store.tables.columns import serial


class ProductionBatch(SQLModel, table=True):
    """One file's production in one state and month: what a corrected file replaces."""

    __tablename__ = "production_batch"

    id: int = serial()
    competence: int
    uf: str
    # SIH, SIA or APAC. Empty for a table that doesn't say.
    system: str
    # The letter of a DATASUS file that comes in parts.
    part: str
    # Whether it is this state's month as DATASUS published it.
    official: bool
    file: str
    digest: str = ""


class Production(SQLModel, table=True):
    """A sum of care given. No patient's row is ever stored."""

    __table_args__ = (Index("production_by_month", "competence", "procedure"),)

    id: int = serial()
    # YYYYMM.
    competence: int
    # Seven-digit codes. The residence is None where it was not recorded.
    residence_ibge: int | None
    care_ibge: int
    cnes: str
    procedure: str
    # Only for a specialist's consultation.
    cbo: str = ""
    count: int
    # None where the source does not tell.
    elective: int | None = None
    # Outpatient care that an APAC file lists too.
    by_apac: bool = False
    batch_id: int | None = Field(default=None, foreign_key="production_batch.id", index=True)


class Demand(SQLModel, table=True):
    """A town's need in a month, as imported or modelled. Production gives it where there is no row."""

    # A care's key (`str(Care)`), or the name of a shared pool.
    subject: str = Field(primary_key=True)
    ibge: int = Field(primary_key=True)
    count: float
    modelled: bool = False


class AgreedReference(SQLModel, table=True):
    """A centre to which a town has agreed to send its patients."""

    __tablename__ = "agreed_reference"

    subject: str = Field(primary_key=True)
    ibge: int = Field(primary_key=True)
    centre_ibge: int = Field(primary_key=True)


class ServiceLimit(SQLModel, table=True):
    """The norms against which a subject's centres are flagged."""

    __tablename__ = "service_limit"

    subject: str = Field(primary_key=True)
    people_per_unit: int | None = None
    # Procedures a month, for each unit.
    minimum_volume: int | None = None
