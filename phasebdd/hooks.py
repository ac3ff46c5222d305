"""What the upper layers lend to the public classes, so that no import runs upward.

The package's `__init__` fills the table, with functions that import their module when first called.
"""

from collections.abc import Callable
from typing import Any

HOOKS: dict[str, Callable[..., Any]] = {}
