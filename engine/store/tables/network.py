"""Places, regions, distances, the catalogue and who offers what. Towns are 7-digit IBGE codes."""

from datetime import datetime

from sqlalchemy import CheckConstraint, Index
from sqlmodel import Field, SQLModel

from engine.network.regions import Level
from engine.store.tables.columns import one_of, partial_index, serial


class MunicipalityRow(SQLModel, table=True):
    """An imported municipality, which replaces the shipped one with the same code."""

    __tablename__ = "municipality"

    ibge: int = Field(primary_key=True, sa_column_kwargs={"autoincrement": False})
    name: str
    uf: str
    lat: float
    lon: float
    population: int


class RegionRow(SQLModel, table=True):
    __tablename__ = "region"
    __table_args__ = (one_of("level", Level), Index("one_region_a_code", "level", "code", unique=True))

    id: int = serial()
    level: str
    # Roles and subscriptions name a region by its level and code.
    code: str
    name: str
    seat_ibge: int | None = None
    # Set for a proposed division, whose regions count only while it is adopted.
    plan_id: int | None = Field(default=None, foreign_key="plan.id")


class RegionTown(SQLModel, table=True):
    __tablename__ = "region_town"

    region_id: int = Field(primary_key=True, foreign_key="region.id")
    ibge: int = Field(primary_key=True)


class DistanceRow(SQLModel, table=True):
    __tablename__ = "distance"
    __table_args__ = (CheckConstraint("km >= 0", name="not_negative"),)

    from_ibge: int = Field(primary_key=True)
    to_ibge: int = Field(primary_key=True)
    km: float
    minutes: float | None = None
    # The file called its figures estimates.
    estimated: bool = False


class Road(SQLModel, table=True):
    __table_args__ = (CheckConstraint("km >= 0", name="not_negative"),)

    from_ibge: int = Field(primary_key=True)
    to_ibge: int = Field(primary_key=True)
    km: float


class Boundary(SQLModel, table=True):
    ibge: int = Field(primary_key=True, sa_column_kwargs={"autoincrement": False})
    # The JSON coordinates of a GeoJSON MultiPolygon.
    polygons: str


class ProcedureRow(SQLModel, table=True):
    __tablename__ = "procedure"

    code: str = Field(primary_key=True)
    name: str
    complexity: int | None = None
    group_name: str = ""
    # Both are separated by "|".
    instruments: str = ""
    legacy_codes: str = ""
    value_cents: int | None = None
    retired: bool = False
    # The last SIGTAP release that listed it, as YYYYMM. None for a procedure of the deployment's own.
    release: int | None = None


class Specialty(SQLModel, table=True):
    """An occupation that may give a specialist's consultation."""

    cbo: str = Field(primary_key=True)
    name: str


class FacilityRow(SQLModel, table=True):
    """What is known of a destination. An empty `cnes` stands for a municipality's own offers."""

    __tablename__ = "facility"

    ibge: int = Field(primary_key=True)
    cnes: str = Field(default="", primary_key=True)
    name: str = ""
    phone: str = ""
    address: str = ""


class Offer(SQLModel, table=True):
    __table_args__ = (
        Index("offers_by_destination", "ibge", "cnes", "pool"),
        Index("offers_by_pool", "pool"),
        partial_index("suspended_offers", "suspended_at", where="suspended_at IS NOT NULL"),
    )

    procedure: str = Field(primary_key=True)
    cbo: str = Field(default="", primary_key=True)
    ibge: int = Field(primary_key=True)
    cnes: str = Field(default="", primary_key=True)
    # The capacity that it draws on at its destination: `str(Care)`, or a name that several procedures share.
    pool: str
    # False when it is only inferred from production, which may withdraw it again.
    declared: bool = True
    # A month, from past production. It informs plans and never blocks a request.
    estimated_capacity: int | None = None
    suspended_at: datetime | None = None
    suspended_by: str = ""


class OfferDecision(SQLModel, table=True):
    """An offer that staff added or removed, whatever files say. A suspension is kept on the offer itself."""

    __tablename__ = "offer_decision"

    procedure: str = Field(primary_key=True)
    cbo: str = Field(primary_key=True)
    ibge: int = Field(primary_key=True)
    cnes: str = Field(primary_key=True)
    # A removed offer has no row in `offer`, and this one keeps imports from bringing it back.
    removed: bool
    # The pool that a removed offer drew on, and goes back to if it is restored.
    pool: str = Field(default="", sa_column_kwargs={"server_default": ""})
    decided_by: str
    decided_at: datetime


class OfferPolicy(SQLModel, table=True):
    """Whether production adds offers to the declared ones. The latest choice holds, and with none it does."""

    __tablename__ = "offer_policy"

    id: int = serial()
    declared_only: bool
    chosen_by: str
    chosen_at: datetime


class FacilityEdit(SQLModel, table=True):
    """A detail of a facility that staff set, and that imports leave alone."""

    __tablename__ = "facility_edit"
    __table_args__ = (one_of("detail", ["name", "phone", "address"]),)

    ibge: int = Field(primary_key=True)
    cnes: str = Field(primary_key=True)
    detail: str = Field(primary_key=True)
    edited_by: str
    edited_at: datetime


class TownPlacement(SQLModel, table=True):
    """Staff chose this town's region at this level, and imports leave it there."""

    __tablename__ = "town_placement"
    __table_args__ = (one_of("level", Level),)

    ibge: int = Field(primary_key=True)
    level: str = Field(primary_key=True)
    placed_by: str
    placed_at: datetime
