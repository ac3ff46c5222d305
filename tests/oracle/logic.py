"""The expression language, read and evaluated afresh for the oracle."""

import re
from functools import reduce

import numpy as np

_TOKEN = re.compile(r"""'[^']*'|"[^"]*"|[(),]|[^\s(),]+""")
_LOOSEST_FIRST = ("or", "xor", "and")
_BINARY = {"or": np.logical_or, "xor": np.logical_xor, "and": np.logical_and}


def parse(text):
    """A tree of tuples: (name, text), (constant, truth), (not, x), (vote, k, xs) or (operator, xs)."""
    tokens = [*_TOKEN.findall(str(text).lower() if isinstance(text, bool) else text), None]
    tree = _chain(tokens)
    assert tokens == [None], text
    return tree


def _take(tokens, expected):
    found = tokens[0] == expected
    if found:
        tokens.pop(0)
    return found


def _chain(tokens, level=0):
    if level == len(_LOOSEST_FIRST):
        return _atom(tokens)
    operands = [_chain(tokens, level + 1)]
    while _take(tokens, _LOOSEST_FIRST[level]):
        operands.append(_chain(tokens, level + 1))
    return operands[0] if len(operands) == 1 else (_LOOSEST_FIRST[level], operands)


def _listed(tokens):
    operands = [_chain(tokens)]
    while _take(tokens, ","):
        operands.append(_chain(tokens))
    assert tokens.pop(0) == ")"
    return operands


def _atom(tokens):
    word = tokens.pop(0)
    if word == "not":
        return ("not", _atom(tokens))
    if word == "(":
        (tree,) = _listed(tokens)
        return tree
    if word.isdigit() and _take(tokens, "of") and _take(tokens, "("):
        return ("vote", int(word), _listed(tokens))
    if word in ("true", "false"):
        return ("constant", word == "true")
    return ("name", word[1:-1] if word[0] in "'\"" else word)


def truth(tree, value_of):
    """The tree's value, where `value_of(name)` is a Boolean or an array of them."""
    match tree:
        case ("name", name):
            return value_of(name)
        case ("constant", value):
            return np.bool_(value)
        case ("not", operand):
            return np.logical_not(truth(operand, value_of))
        case ("vote", minimum, operands):
            return sum(np.asarray(truth(operand, value_of), dtype=int) for operand in operands) >= minimum
        case (operator, operands):
            return reduce(_BINARY[operator], (truth(operand, value_of) for operand in operands))


def holds(document, item, works):
    """Whether the `needs` or `fails` of an item holds, where `works(component)` gives each state."""

    def name_works(name):
        for section, key in (("blocks", "needs"), ("gates", "fails")):
            if name in document.get(section, {}):
                return holds(document, {key: document[section][name]}, works)
        return works(name)

    if "fails" in item:
        return np.logical_not(truth(parse(item["fails"]), lambda name: np.logical_not(name_works(name))))
    return truth(parse(item.get("needs", "true")), name_works)


def components_read(document, item):
    """The components that the `needs` or `fails` of an item names, through blocks and gates too."""
    found = {}
    holds(document, item, lambda name: found.setdefault(name, np.True_))
    return list(found)
