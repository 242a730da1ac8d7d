"""A source's calendar, and whether its issues have all their facts."""

from alembic import op
from sqlalchemy import Boolean, Column, Text, false, text, true

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("sources", Column("calendar", Text))
    op.add_column("sources", Column("lacks_facts", Boolean, nullable=False, server_default=false()))
    op.add_column("sources", Column("has_titles", Boolean, nullable=False, server_default=true()))
    # The stored issues have no titles, links or targets. With no cursor, a source lists them all again.
    op.execute(text("UPDATE sources SET cursor = NULL, lacks_facts = TRUE"))
