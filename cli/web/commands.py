"""All that a page may ask for. No field can name code, a command or a path."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from plywise.agents.champion.levels import Level


class _Strict(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")


class OnTurn(_Strict):
    """A command for the person's turn. `position` numbers the position that the page shows."""

    position: int


class Move(OnTurn):
    do: Literal["move"]
    actions: Annotated[list[int], Field(min_length=1, max_length=100)]


class TypedMove(OnTurn):
    do: Literal["type"]
    text: Annotated[str, Field(max_length=500)]


class Hint(OnTurn):
    do: Literal["hint"]


class Resign(OnTurn):
    do: Literal["resign"]


class Undo(_Strict):
    do: Literal["undo"]


class Retry(_Strict):
    do: Literal["retry"]


class NewGame(_Strict):
    do: Literal["new"]
    seat: Literal["first", "second", "random"]


class SetLevel(_Strict):
    do: Literal["level"]
    level: Level | None  # None stands for the agent that the command line gave.


Command = Move | TypedMove | Hint | Resign | Undo | Retry | NewGame | SetLevel
COMMANDS: TypeAdapter[Command] = TypeAdapter(Annotated[Command, Field(discriminator="do")])
