"""The forecasts that the agent has made, and their outcomes."""

from alembic import op
from sqlalchemy import BigInteger, Column, DateTime, Text

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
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
