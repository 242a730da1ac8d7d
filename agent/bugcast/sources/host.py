"""The services that the agent gives to a source."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Host:
    directory: Path
    """The config file's folder, which relative paths start from."""
