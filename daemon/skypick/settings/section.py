"""What every table of the config has in common."""

import difflib
from collections.abc import Collection
from typing import Annotated, Any, ClassVar

from pydantic import BaseModel, ConfigDict, model_validator

from skypick.validation import NotBoolean, printable

Number = Annotated[float, NotBoolean]
Whole = Annotated[int, NotBoolean]


def suggestion(word: str, known: Collection[str]) -> str:
    """What to type in place of a word that is not among the known ones."""
    by_lower_case = {each.lower(): each for each in known}
    nearest = difflib.get_close_matches(word[:100].lower(), by_lower_case, n=1, cutoff=0.5)
    if nearest:
        return f"did you mean '{by_lower_case[nearest[0]]}'?"
    return f"must be one of {printable(', '.join(known), 400)}"


class Section(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        hide_input_in_errors=True,
    )

    heading: ClassVar[str] = ""
    """As written in the file, for telling where a misplaced key belongs."""

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any) -> Any:
        for key in table if isinstance(table, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(f"unknown key '{printable(str(key), 60)}'; {cls._hint_for(str(key))}")
        return table

    @classmethod
    def _hint_for(cls, key: str) -> str:
        if key == "radio":
            return "write it as [links.radio], after its link"
        if not difflib.get_close_matches(key[:100], cls.model_fields, cutoff=0.7):
            homes = [each.heading for each in Section.__subclasses__() if key in each.model_fields]
            if any(homes):
                return f"it belongs under {' or '.join(filter(None, homes))}"
        return suggestion(key, cls.model_fields)
