"""How the reader tells of trouble: an error if it must stop, a note if it can go on."""

from dataclasses import dataclass, field

from pdrlib.errors import PdrError


class ReadError(PdrError, ValueError):
    """A file cannot be read as a recording. The message is one line: why, and what to do."""


@dataclass
class Notes:
    """Sentences for the user: what was mended or is doubtful, and what was taken for granted."""

    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    def warn(self, sentence: str) -> None:
        if sentence not in self.warnings:
            self.warnings.append(sentence)

    def assume(self, sentence: str) -> None:
        if sentence not in self.assumptions:
            self.assumptions.append(sentence)

    def mended(self, count: int, noun: str, what: str) -> None:
        """Warn, unless ``count`` is zero: ``mended(2, "row", "without a time")``."""
        if count:
            self.warn(f"{counted(count, noun)} {what}.")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def quoted(text: object, limit: int = 60) -> str:
    """Text from a file, made short and safe to print on one line."""
    text = str(text)
    return repr(text if len(text) <= limit else f"{text[:limit]}...")
