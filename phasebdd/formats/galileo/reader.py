"""Reads fault trees in the Galileo text format."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from phasebdd.errors import Fault, Location, ModelError
from phasebdd.formats.fault_tree import Definitions, some_names
from phasebdd.formats.galileo.basic_events import read_basic_event
from phasebdd.formats.galileo.gates import GateStatement, check_run_on, names_gate_type, read_gate
from phasebdd.formats.galileo.statements import Token, statements
from phasebdd.formats.text import decode
from phasebdd.model.mission import Mission
from phasebdd.model.text.wording import quoted, tidy
from phasebdd.model.topology import Topology

_MOST_FAULTS = 100
_PROMISED_DORMANCY = {"csp": ("cold", 0), "hsp": ("hot", 1)}


def read_galileo(
    file: str, data: bytes, *, top: str | None = None, mission_time: float | None = None
) -> Mission:
    """The one-phase mission of a fault tree. Rates are per hour, and `mission_time` is in hours.

    With `top`, the mission holds that gate and what bears on it, and nothing else.
    """
    reader = _Reader(file, data)
    definitions = reader.definitions
    if top is not None:
        gate = tidy(top).strip()
        definitions.require_event(gate)
        definitions.keep_only(Topology(definitions.gates).bearing_on([gate]))
    elif reader.toplevel is not None:
        gate = reader.toplevel.text
        definitions.require_event(gate, Location(file, reader.toplevel.line))
    else:
        gate = definitions.only_top_gate()
    return definitions.mission(gate, mission_time)


def galileo_definitions(file: str, data: bytes) -> Definitions:
    """All that the file defines, for a mission to include. The mission may define events that it lacks."""
    return _Reader(file, data).definitions


class _Reader:
    def __init__(self, file: str, data: bytes) -> None:
        self.definitions = Definitions(file)
        self.toplevel: Token | None = None
        self._lines: dict[str, int] = {}
        self._gates: dict[str, GateStatement] = {}
        self._faults: list[Fault] = []
        for statement in statements(file, decode(data, file)):
            with self._noting_faults():
                self._read(statement)
        without_output = {name for name, gate in self._gates.items() if not gate.has_output}
        for name, gate in self._gates.items():
            with self._noting_faults():
                check_run_on(gate, self._lines)
                self.definitions.gates[name] = gate.definition(without_output)
        if self._faults:
            raise ModelError(
                sorted(self._faults, key=lambda fault: (fault.location and fault.location.line) or 0)
            )
        if not self._lines:
            raise ModelError("the file is empty: it defines no gate and no event", Location(file, 1))
        topology = Topology(self.definitions.gates)
        self._warn_of_contradictions(topology)
        self._drop_idle_dormancy(topology)
        if weibull := [name for name, event in self.definitions.components.items() if event.weibull]:
            self.definitions.warnings.append(
                f"the 'rate' of {some_names(weibull)} is read as the Weibull scale, in hours, as Storm does; "
                "other tools take it as 1 / scale"
            )

    @contextmanager
    def _noting_faults(self) -> Iterator[None]:
        try:
            yield
        except ModelError as error:
            self._faults += error.faults
            if len(self._faults) >= _MOST_FAULTS:
                raise ModelError(self._faults) from None

    def _read(self, statement: Sequence[Token]) -> None:
        head, *rest = statement
        is_assignment = len(rest) > 1 and rest[1].kind == "mark"
        if head.kind == "word" and head.text.lower() in ("toplevel", "param") and not is_assignment:
            self._directive(head, rest)
            return
        if head.kind == "mark" or not rest:
            head.refuse(f'{quoted(head.text)} is neither a gate nor a basic event; write "A" lambda=1e-4;')
        if head.text in self._lines:
            head.refuse(f"{quoted(head.text)} is defined twice; it is first on line {self._lines[head.text]}")
        self._lines[head.text] = head.line
        if is_assignment and not names_gate_type(rest[0]):
            self.definitions.components[head.text] = read_basic_event(head, rest)
            self.definitions.places["components", head.text] = head.file, head.line
        else:
            self._gates[head.text] = read_gate(head, rest[0], rest[1:])
            self.definitions.places["gates", head.text] = head.file, head.line

    def _directive(self, head: Token, rest: Sequence[Token]) -> None:
        if head.text.lower() == "param":
            head.refuse("'param' leaves a number open; write the number where it is used")
        if len(rest) != 1:
            head.refuse("'toplevel' takes one name and then a ';'")
        if self.toplevel is not None:
            head.refuse(f"'toplevel' is given twice; it is first on line {self.toplevel.line}")
        self.toplevel = rest[0]

    def _warn_of_contradictions(self, topology: Topology) -> None:
        """Only `dorm` says how cold a spare is, whatever its gate is called."""
        events = self.definitions.components
        for word, (warmth, promised) in _PROMISED_DORMANCY.items():
            gates = [name for name, gate in self._gates.items() if gate.word == word]
            spares = topology.beneath(spare for name in gates for spare in topology.inputs(name)[1:])
            ageing = {name: e.dormancy for name, e in events.items() if name in spares and (e.rate or e.life)}
            if names := [
                name for name, given in ageing.items() if (1 if given is None else given) != promised
            ]:
                self.definitions.warnings.append(
                    f"'{word}' says that a spare is {warmth}, but the 'dorm' of {some_names(names)} is not "
                    f"{promised}; 'dorm' decides, and it is 1 unless given"
                )

    def _drop_idle_dormancy(self, topology: Topology) -> None:
        """Files give every event a `dorm`, most often 0 or 1, although it acts only under a spare gate."""
        events = self.definitions.components
        under_spares = topology.beneath(topology.of_kind("spare"))
        idle = [
            name for name, event in events.items() if event.dormancy is not None and name not in under_spares
        ]
        if names := [name for name in idle if events[name].dormancy not in (0, 1)]:
            self.definitions.warnings.append(
                f"'dorm' acts only under a spare gate, so not on {some_names(names)}"
            )
        events.update((name, replace(events[name], dormancy=None)) for name in idle)
