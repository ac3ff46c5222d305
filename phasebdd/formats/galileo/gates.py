"""The gates of a Galileo file, static and dynamic."""

from __future__ import annotations

import re
from collections.abc import Container, Sequence

from phasebdd.errors import ModelError, suggestion
from phasebdd.formats.galileo.statements import Token, parse_number
from phasebdd.model.expressions import FALSE, Expression, Name, Operation, Operator
from phasebdd.model.items.dynamic_gate import DynamicGate, Kind
from phasebdd.model.text.wording import quoted
from phasebdd.records import record

_VOTE = re.compile(r"vot([0-9]{1,9})|([0-9]{1,9})(?:of|/)([0-9]{1,9})")
_OPERATORS: dict[str, Operator] = {"and": "and", "&": "and", "or": "or", "|": "or", "xor": "xor"}
_NEGATED: dict[str, Operator] = {"nand": "and", "nor": "or", "not": "or", "!": "or"}
_PRIORITY: tuple[Kind, ...] = ("pand", "por")
_EXCLUSIVE = ("-excl", "-ex", "<")
_DYNAMIC: dict[str, Kind] = {
    **{kind + suffix: kind for kind in _PRIORITY for suffix in ("", "-incl", "-inc", "<=", *_EXCLUSIVE)},
    **dict.fromkeys(("wsp", "csp", "hsp", "spare"), "spare"),
    **dict.fromkeys(("fdep", "pdep"), "fdep"),
    "seq": "seq",
    "mutex": "mutex",
}
_UNSUPPORTED = {
    r"[0-9]*insp.*": "an inspection module",
    r"ru|ru_.*|fcfs": "a repair unit",
    r"rep[0-9].*|replace.*": "a replacement module",
    r"(?:sand|rdep|inhibit|delay|observer)(?:[-_<].*)?": "a gate of another tool",
}


def names_gate_type(token: Token) -> bool:
    """Whether a '=' after this word belongs to a gate, and not to a basic event."""
    word = token.text.lower()
    return word in _DYNAMIC or word == "rdep"


@record()
class GateStatement:
    """A gate as it is written. What its inputs are is known only when the whole file has been read."""

    head: Token
    gate_type: Token
    inputs: Sequence[Token]
    probability: float | None

    @property
    def word(self) -> str:
        return self.gate_type.text.lower()

    @property
    def has_output(self) -> bool:
        return self.word not in _DYNAMIC or DynamicGate(_DYNAMIC[self.word], ()).has_output

    def definition(self, without_output: Container[str]) -> Expression | DynamicGate:
        """Files hang dependencies under a gate only to connect them to the tree, so those are no inputs."""
        word, name = self.word, quoted(self.head.text)
        written = tuple(token.text for token in self.inputs)
        inputs = tuple(text for text in written if text not in without_output)
        if _DYNAMIC.get(word) == "fdep":
            return DynamicGate("fdep", written, probability=self.probability)
        if not inputs:
            if word in _OPERATORS:
                return FALSE
            self.gate_type.refuse(f"the gate {name} has no inputs but dependencies, which never fail")
        if word in _DYNAMIC:
            return DynamicGate(_DYNAMIC[word], inputs, exclusive=word.endswith(_EXCLUSIVE))
        if vote := _VOTE.fullmatch(word):
            minimum, size = int(vote[1] or vote[2]), int(vote[3] or len(inputs))
            if size not in (len(inputs), len(written)) or not 1 <= minimum <= len(inputs):
                cause = (
                    f"the vote {quoted(self.gate_type.text)} of {name} does not fit its {len(inputs)} inputs"
                )
                self.gate_type.refuse(cause)
            return Operation("vote", inputs, minimum)
        if word in ("not", "!") and len(inputs) > 1:
            self.gate_type.refuse(f"the 'not' gate {name} takes one input, but has {len(inputs)}")
        joined = Operation({**_OPERATORS, **_NEGATED}[word], inputs) if inputs[1:] else Name(inputs[0])
        return Operation("not", (joined,)) if word in _NEGATED else joined


def read_gate(head: Token, gate_type: Token, inputs: Sequence[Token]) -> GateStatement:
    name, word = quoted(head.text), gate_type.text.lower()
    if gate_type.kind != "word" or not (word in _DYNAMIC or _is_static(word)):
        for pattern, what in _UNSUPPORTED.items():
            if re.fullmatch(pattern, word):
                gate_type.refuse(f"{name} is {what}, {quoted(gate_type.text)}, which is not supported")
        hint = suggestion(word[:80], [*_OPERATORS, *_NEGATED, *_DYNAMIC])
        hint = hint or "; use and, or, a vote such as 2of3, or a dynamic gate such as pand or wsp"
        gate_type.refuse(f"{name} has the unknown gate type {quoted(gate_type.text)}{hint}")
    probability = None
    if word == "pdep":
        probability, inputs = _probability(name, gate_type, inputs), inputs[2:]
    if not inputs:
        gate_type.refuse(f"the gate {name} has no inputs")
    # Without its ';' a gate takes in the next statement, whose type or '=' gives it away.
    for token in inputs:
        if token.kind == "mark" or (token.kind == "word" and _is_static(token.text.lower())):
            inputs[0].refuse(f"{quoted(token.text)} stands among the inputs of {name}; is a ';' missing?")
    return GateStatement(head, gate_type, inputs, probability)


def check_run_on(gate: GateStatement, defined: Container[str]) -> None:
    """As for static gate types; but a bare `spare` or `seq` may well be an event's name."""
    for token in gate.inputs:
        if token.kind == "word" and token.text.lower() in _DYNAMIC and token.text not in defined:
            cause = f"{quoted(token.text)} stands among the inputs of {quoted(gate.head.text)}"
            gate.inputs[0].refuse(f"{cause}; is a ';' missing?")


def _probability(name: str, gate_type: Token, tokens: Sequence[Token]) -> float:
    if len(tokens) < 2 or tokens[0].kind != "mark":
        gate_type.refuse(f"the 'pdep' gate {name} needs its probability, as in pdep=0.2")
    try:
        return parse_number(tokens[1].text, "number")
    except ModelError as error:
        gate_type.refuse(f"the probability of {name}: {error}")


def _is_static(word: str) -> bool:
    return word in _OPERATORS or word in _NEGATED or _VOTE.fullmatch(word) is not None
