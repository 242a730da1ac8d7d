"""The first tables."""

from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, DateTime, ForeignKey, Integer, Text

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "sources",
        Column("id", Integer, primary_key=True),
        Column("project", Text, nullable=False, index=True),
        Column("origin", Text, nullable=False),
        Column("cursor", Text),
        Column("listing", BigInteger, nullable=False),
        Column("listing_open", Boolean, nullable=False),
        Column("listed_at", DateTime),
    )
    op.create_table(
        "projects",
        Column("name", Text, primary_key=True),
        Column("source_id", Integer, ForeignKey("sources.id"), nullable=False),
        Column("as_of", DateTime),
        Column("last_success", DateTime),
        Column("revision", BigInteger, nullable=False),
    )
    op.create_table(
        "issues",
        Column("source_id", Integer, ForeignKey("sources.id"), primary_key=True),
        Column("id", Text, primary_key=True),
        Column("listing", BigInteger, nullable=False),
        Column("facts", Text, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "streams",
        Column("project", Text, primary_key=True),
        Column("release", Text, primary_key=True),
        Column("document", Text, nullable=False),
    )
    op.create_table(
        "forecasts",
        Column("project", Text, primary_key=True),
        Column("release", Text, primary_key=True),
        Column("starts", DateTime, primary_key=True),
        Column("ends", DateTime, nullable=False),
        Column("low", BigInteger, nullable=False),
        Column("median", BigInteger, nullable=False),
        Column("high", BigInteger, nullable=False),
        Column("outcome", BigInteger),
    )
