"""What a user may say about a file, where it does not say so itself."""

from datetime import UTC, tzinfo
from typing import Literal
from zoneinfo import ZoneInfo

from pydantic import BaseModel, ConfigDict, field_validator

from bugcast.errors import did_you_mean
from bugcast.reading.columns import KINDS

DateOrder = Literal["dmy", "mdy", "ymd"]


class ReadOptions(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    sheet: str | int | None = None
    timezone: str | None = None
    """Of times that name no zone. By default UTC."""
    date_order: DateOrder | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    columns: dict[str, str] = {}
    """A column's name or number for a kind, as in {"created": "Found on"}."""
    covariates: tuple[str, ...] | None = None
    """The columns of effort beside counts. By default they are all the other columns of numbers."""

    @field_validator("timezone")
    @classmethod
    def _is_a_zone(cls, name: str | None) -> str | None:
        try:
            return name and ZoneInfo(name).key
        except (KeyError, ValueError, OSError):
            raise ValueError("not a known time zone; write it as Europe/Paris") from None

    @field_validator("encoding")
    @classmethod
    def _is_an_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except LookupError:
            raise ValueError("not a known encoding; write it as cp1252 or utf-16") from None
        return name

    @field_validator("columns")
    @classmethod
    def _are_kinds(cls, columns: dict[str, str]) -> dict[str, str]:
        for kind in columns:
            if kind.lower() not in KINDS:
                hint = did_you_mean(kind, KINDS) or f"; the kinds are {', '.join(KINDS)}"
                raise ValueError(f"{kind!r} is not a kind of column{hint}")
        return {kind.lower(): name for kind, name in columns.items()}

    @property
    def zone(self) -> tzinfo:
        return ZoneInfo(self.timezone) if self.timezone else UTC
