"""How a command is declared."""

from dataclasses import dataclass

from scootroute.model.option import Option


@dataclass(frozen=True, kw_only=True)
class Command:
    """All that `--help` or a reference page says about a command. `cli/` has a module of the same name that runs it."""

    name: str
    description: str  # its first paragraph is the summary
    examples: tuple[str, ...]  # what follows the command's name
    options: tuple[Option, ...]
    epilog: str | None = None
