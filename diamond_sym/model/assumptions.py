"""The model that a spec is written for: which of the default assumptions it gives up."""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction

from diamond_sym.model.errors import InputError, unknown_name

REAL, AVERAGE_POWER, FULL_DUPLEX = WORDS = ("real", "average-power", "full-duplex")
DEFAULT = "default"

ModelLike = str | Iterable[str] | None


class Model(frozenset[str]):
    """A set of the `WORDS`. With none, signals are complex, powers fixed and nodes half duplex."""

    __slots__ = ()

    def __new__(cls, words: ModelLike = None) -> Model:
        """From words such as `"real,average-power"`, or from several such texts."""
        texts = [words] if isinstance(words, str) else () if words is None else words
        if not isinstance(texts, Iterable):
            raise InputError(f"the model is {words!r}. Give some of: {', '.join(WORDS)}.")
        plain = re.sub(r"(average|full)[_ ]", r"\1-", ",".join(map(str, texts)).lower())
        given = [word for word in re.split(r"[\s,+]+", plain) if word and word != DEFAULT]
        for word in given:
            if word in ("half-duplex", "complex"):
                raise InputError(f"{word} is what a model assumes anyway. Leave the word out.")
            if word not in WORDS:
                raise unknown_name("model", word, [*WORDS, DEFAULT])
        return super().__new__(cls, given)

    def __str__(self) -> str:
        return ",".join(self.words) or DEFAULT

    def __repr__(self) -> str:
        return f"Model({str(self)!r})"

    @property
    def words(self) -> list[str]:
        """The words in their usual order."""
        return [word for word in WORDS if word in self]

    @property
    def unit(self) -> str:
        """What rates are measured in."""
        return f"bits per {'real' if REAL in self else 'complex'} channel use"

    @property
    def dimensions(self) -> Fraction:
        """The complex dimensions of a channel use, which is the factor of each capacity."""
        return Fraction(1, 2 if REAL in self else 1)

    @property
    def aside(self) -> str:
        """What follows a name in output: nothing for the default model."""
        return f" (model {self})" if self else ""
