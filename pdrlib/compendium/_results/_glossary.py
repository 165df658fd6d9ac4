"""Readable words for names, from ``data/published/glossary.toml``."""

import tomllib
from dataclasses import dataclass, field

from pdrlib.compendium import _locations
from pdrlib.compendium._errors import CompendiumError


@dataclass(frozen=True)
class Glossary:
    """What the report calls papers and methods, and how it explains protocols and data sets."""

    papers: dict[str, str] = field(default_factory=dict)
    titles: dict[str, str] = field(default_factory=dict)
    methods: dict[str, str] = field(default_factory=dict)
    protocols: dict[str, str] = field(default_factory=dict)
    datasets: dict[str, str] = field(default_factory=dict)

    def paper(self, name: str) -> str:
        return self.papers.get(name, name)

    def method(self, name: str) -> str:
        last = name.rpartition(".")[2]
        return self.methods.get(last, last)


def read_glossary() -> Glossary:
    """The glossary that ships with the claims."""
    path = _locations.published_dir() / "glossary.toml"
    try:
        return Glossary(**tomllib.loads(path.read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError) as error:
        raise CompendiumError(f"{path} is not a glossary: {error}") from error
