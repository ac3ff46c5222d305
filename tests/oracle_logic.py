from tests.oracle.logic import components_read, holds, parse, truth

__all__ = ["components_read", "holds", "parse", "truth"]
