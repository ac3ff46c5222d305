"""What may stand where a model has a number."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from phasebdd.records import record

Array: TypeAlias = NDArray[np.float64]
Number: TypeAlias = float | Array
"""One number, or one for each variant that is evaluated at once."""


@record()
class Parameter:
    """A reference to one of the mission's named `parameters`."""

    name: str


@record()
class Calculation:
    """A function of other values, such as `mul` or `periodic_test`. `model.calculations` lists them."""

    function: str
    arguments: tuple[Value, ...] = ()


@record()
class Distribution:
    """An uncertain value, which stands for its mean until it is sampled. `model.distributions` has the kinds.

    Each place that holds one is drawn on its own; to share a draw, put it in a named parameter.
    """

    kind: str
    arguments: tuple[tuple[str, Value], ...]


Value: TypeAlias = Number | Parameter | Calculation | Distribution
