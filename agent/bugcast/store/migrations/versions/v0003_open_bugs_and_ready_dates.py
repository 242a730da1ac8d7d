"""The track record also keeps the open bugs and the ready date that were forecast.

A source remembers the listing whose missing issues are yet to be confirmed as gone.
"""

from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, Double, Text

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("sources", Column("doubted_in", BigInteger))
    op.add_column("forecasts", Column("open_low", BigInteger))
    op.add_column("forecasts", Column("open_high", BigInteger))
    op.add_column("forecasts", Column("open_outcome", BigInteger))
    op.add_column("forecasts", Column("policy", Text))
    op.add_column("forecasts", Column("is_ready", Boolean))
    op.add_column("forecasts", Column("wait_low", Double))
    op.add_column("forecasts", Column("wait_high", Double))
