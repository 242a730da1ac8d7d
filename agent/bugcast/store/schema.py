"""The tables as they are today. Every change here needs a migration."""

from datetime import UTC, datetime

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Integer,
    MetaData,
    Table,
    Text,
    TypeDecorator,
    false,
    true,
)


class Moment(TypeDecorator[datetime]):
    """A time with a zone, kept in UTC since SQLite would drop the zone."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value.astimezone(UTC).replace(tzinfo=None) if value else None

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value.replace(tzinfo=UTC) if value else None


metadata = MetaData()

# A project has a second source only while it moves from one to another. The new one's issues
# stay out of sight until all are in, so that the two are never counted together.
sources = Table(
    "sources",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("project", Text, nullable=False, index=True),
    Column("origin", Text, nullable=False),  # A digest of where the source points.
    Column("cursor", Text),
    Column("listing", BigInteger, nullable=False),  # The number of the latest listing.
    Column("listing_open", Boolean, nullable=False),
    Column("listed_at", Moment),  # When a listing last ended.
    Column("calendar", Text),  # The dates of its releases, as JSON.
    Column("lacks_facts", Boolean, nullable=False, server_default=false()),  # Until a listing next ends.
    Column("has_titles", Boolean, nullable=False, server_default=true()),
    Column("doubted_in", BigInteger),  # A complete listing that lacked issues, until another has checked it.
)

projects = Table(
    "projects",
    metadata,
    Column("name", Text, primary_key=True),
    Column("source_id", Integer, ForeignKey("sources.id"), nullable=False),  # The one in sight.
    Column("as_of", Moment),
    Column("last_success", Moment),
    Column("revision", BigInteger, nullable=False),
)

issues = Table(
    "issues",
    metadata,
    Column("source_id", Integer, ForeignKey("sources.id"), primary_key=True),
    Column("id", Text, primary_key=True),
    Column("listing", BigInteger, nullable=False),  # The latest listing that had this issue.
    Column("facts", Text, nullable=False),
    sqlite_with_rowid=False,
)

streams = Table(
    "streams",
    metadata,
    Column("project", Text, primary_key=True),
    Column("release", Text, primary_key=True),
    Column("document", Text, nullable=False),  # Text, since JSON columns refuse Infinity.
)

forecasts = Table(
    "forecasts",
    metadata,
    Column("project", Text, primary_key=True),
    Column("release", Text, primary_key=True),
    Column("starts", Moment, primary_key=True),
    Column("ends", Moment, nullable=False),
    Column("low", BigInteger, nullable=False),
    Column("median", BigInteger, nullable=False),
    Column("high", BigInteger, nullable=False),
    Column("outcome", BigInteger),
    Column("open_low", BigInteger),
    Column("open_high", BigInteger),
    Column("open_outcome", BigInteger),
    Column("policy", Text),  # A digest of the policy that the verdict and the wait were for.
    Column("is_ready", Boolean),
    Column("wait_low", Double),
    Column("wait_high", Double),
)

# The issues that have been open blockers of a release that has not shipped.
blockers = Table(
    "blockers",
    metadata,
    Column("project", Text, primary_key=True),
    Column("release", Text, primary_key=True),
    Column("id", Text, primary_key=True),
    Column("title", Text, nullable=False),
    Column("url", Text, nullable=False),
    Column("origin", Text, nullable=False),
    Column("facts", Text, nullable=False),
    Column("how", Text),
    Column("at", Moment),
)
