"""The store remembers each release's blockers, and how those that were waived left it."""

from alembic import op
from sqlalchemy import Column, DateTime, Text

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "blockers",
        Column("project", Text, primary_key=True),
        Column("release", Text, primary_key=True),
        Column("id", Text, primary_key=True),
        Column("title", Text, nullable=False),
        Column("url", Text, nullable=False),
        Column("origin", Text, nullable=False),
        Column("facts", Text, nullable=False),
        Column("how", Text),
        Column("at", DateTime),
    )
