"""Missions with spares, stress, coverage, repair and proof tests, among all the features of other missions.

The arguments of `dependent_missions` are those of `missions`, and may name `DEPENDENCIES` too. Rates are
constant unless "wear_out" is named.
"""

import copy

from hypothesis import assume
from hypothesis import strategies as st

import phasebdd
from tests.oracle.transitions import Transitions
from tests.strategies.independent import DURATIONS, FEATURES, Writer, age_alike, choose_features, forks

DEPENDENCIES = (
    "standby",
    "switching",  # and `active` by phase; these two bring standby with them
    "nesting",
    "stress",
    "coverage",
    "maintains",
    "tests",
    "networks",
)
_LAWS = (
    {"weibull": {"shape": 2.0, "scale": 6.0}},
    {"weibull": {"shape": 0.7, "scale": 12.0}},
    {"weibull": {"shape": 1.5, "scale": 5.0, "location": 0.75}},
    {"weibull": {"shape": 3.5, "scale": 8.0}, "age": 3.0},
    {"lognormal": {"median": 5.0, "sigma": 0.8}},
    {"normal": {"mean": 5.0, "sd": 2.5}, "rate": 0.02},
    {"gamma": {"shape": 2.5, "scale": 2.0}},
)
_OWN_KEYS = ("dormancy", "stressed_by", "test", "repair_rate")
"""What the members of a common cause need not share."""


@st.composite
def dependent_missions(draw, *features, without=(), always=(), max_components=5, max_phases=3):
    assert {*features, *without, *always} <= {*FEATURES, *DEPENDENCIES, "wear_out"}
    allowed = [name for name in features or (*DEPENDENCIES, *FEATURES) if name not in without]
    return _DependentWriter(draw, choose_features(draw, allowed, always)).mission(max_components, max_phases)


def accepted(document):
    """The mission, unless phasebdd refuses it: it ties more across branches than the oracle does."""
    try:
        return phasebdd.Mission.from_dict(document)
    except phasebdd.ModelError as error:
        assume("side-by-side branches" not in str(error))
        raise


class _DependentWriter(Writer):
    def mission(self, max_components, max_phases):
        document, features = self.document, self.features
        self.names = list("abcdefghij"[: self.draw(st.integers(min(3, max_components), max_components))])
        self.components = document["components"] = {name: self.component() for name in self.names}
        self.standbys = {}
        if "networks" in features:
            self.add_network()
        if features & {"standby", "switching", "nesting"}:
            self.add_standbys()
        if "definitions" in features:
            self.add_definitions()
        count = self.draw(st.integers(min(3, max_phases) if "branches" in features else 1, max_phases))
        document["phases"] = [self.phase(f"p{index}") for index in range(1, count + 1)]
        document["phases"][0]["duration"] = self.pick(DURATIONS[:-1])
        in_order = (
            "branches aborts laws switching stress coverage common_causes tests readiness maintains renewals"
        )
        for feature in (*in_order.split(), "objectives", "effectiveness"):
            if feature in features:
                getattr(self, f"add_{feature}")()
        self.share_one_clock()
        return document

    def component(self):
        if self.maybe("wear_out"):
            return copy.deepcopy(self.pick(_LAWS))
        law = super().component()
        return self.rate() if "weibull" in law else law

    def constant(self):
        """The components that have a constant rate and nothing else."""
        wear_out = {"weibull", "lognormal", "normal", "gamma"}
        return [
            n
            for n, law in self.components.items()
            if law.keys() & {"rate", "mtbf"} and not law.keys() & wear_out
        ]

    def block(self, name, definition):
        self.document.setdefault("blocks", {})[name] = definition
        self.names.append(name)

    def add_network(self):
        ends = [("in", "up"), ("in", "down"), ("up", "out"), ("down", "out"), ("up", "down")]
        links = [[*pair, self.pick(self.names)] for pair in ends]
        self.block("bridge", {"network": {"source": "in", "sink": "out", "links": links}})

    def add_standbys(self):
        plain = list(self.names)
        for index in range(2 if "nesting" in self.features else self.pick((1, 2))):
            heads = self.some(plain, 2, 3 if index else 4)
            if "nesting" in self.features and index:
                heads[self.draw(st.integers(0, len(heads) - 1))] = "group0"
            others = self.names if "nesting" in self.features else plain
            joins = ("{}", "{}", "{}", "{} and {}", "{} or {}")
            units = list(dict.fromkeys(self.pick(joins).format(head, self.pick(others)) for head in heads))
            standby = {"units": units, "dormancy": self.pick((0.0, 0.25, 0.6, 1.0))}
            if len(units) > 2 and self.maybe():
                standby["active"] = 2
            self.standbys[f"group{index}"] = standby
            self.block(f"group{index}", {"standby": standby})
        for name in self.some(self.components, 0, 1):
            if any(name in unit.split() for standby in self.standbys.values() for unit in standby["units"]):
                self.components[name]["dormancy"] = self.pick((1.0, 0.1, 0.0))

    def phase(self, name):
        phase = super().phase(name)
        if self.standbys and self.maybe():
            phase.pop("fails", None)
            phase["needs"] = self.pick(("{}", "{} and {}", "{} or {}")).format(
                self.pick(list(self.standbys)[::-1]), self.pick(self.names)
            )
        return phase

    def add_switching(self):
        for standby in self.standbys.values():
            standby["switch_failure"] = self.pick((0.2, 0.05, 1.0 if "extremes" in self.features else 0.0))
            for phase in self.some(self.every_phase(), 0, 2):
                active = self.draw(st.integers(0, len(standby["units"])))
                standby.setdefault("phases", {})[phase["name"]] = {"active": active}

    def add_stress(self):
        for name in self.some(self.components, 1, 3):
            others = self.some([other for other in self.names if other != name], 1, 2)
            self.components[name]["stressed_by"] = {other: self.pick((3.0, 0.5, 0.0)) for other in others}

    def add_coverage(self):
        for name in self.some(self.components, 1, 2):
            self.components[name]["coverage"] = self.pick(
                (0.9, 0.5, 0.0 if "extremes" in self.features else 0.99)
            )

    def add_common_causes(self):
        members = self.some(self.components, 2, 3)
        shared = {key: value for key, value in self.components[members[0]].items() if key not in _OWN_KEYS}
        for name in members:
            own = {key: value for key, value in self.components[name].items() if key in _OWN_KEYS}
            self.components[name] = {**copy.deepcopy(shared), **own}
        beta = self.pick((0.0, 1.0) if self.maybe("extremes") else (0.1, 0.4))
        self.document["common_causes"] = {"cause": {"members": members, "beta": beta}}

    def add_tests(self):
        for name in self.some(self.constant(), 1, 2):
            test = self.components[name]["test"] = {"interval": self.pick((1.0, 0.75, 2.0))}
            if self.maybe():
                test["first"] = self.pick((0.5, 1.0, 0.25))

    def repairable(self):
        names = self.some(self.constant(), 1, 4)
        for name in names:
            self.components[name].setdefault("repair_rate", self.pick((0.5, 2.0, 0.05)))
        return names

    def add_readiness(self):
        first = self.document["phases"][0]
        first["repair"] = True
        first.pop("steps", None)
        self.repairable()

    def add_maintains(self):
        beside = [
            p for fork in forks(self.document["phases"]) if len(fork) > 1 for branch in fork for p in branch
        ]
        alone = [p for p in self.every_phase() if p not in beside and not p.keys() & {"abort", "repair"}]
        for phase in self.some(alone, 1, 2):
            if names := self.repairable():
                phase["maintains"] = "all" if self.maybe() else names
                phase.pop("steps", None)

    def add_renewals(self):
        members = self.document.get("common_causes", {}).get("cause", {}).get("members", ())
        renewable = [name for name in self.components if name not in members or name in self.constant()]
        phases = self.every_phase()
        for phase in self.some(phases if self.maybe() else phases[1:] or phases, 1, 2):
            if names := self.some(renewable, 1, 2):
                phase["renews"] = names

    def share_one_clock(self):
        """Take out whatever would give two different lives to something that two branches depend on."""
        rules = Transitions(self.document)
        for branches in forks(self.document["phases"]):
            needs = [set().union(*map(rules.needed_by, branch)) for branch in branches]
            for key in (*rules.threats, *self.standbys):
                readers = [branch for branch, needed in zip(branches, needs, strict=True) if key in needed]
                phases = [phase for branch in readers for phase in branch] if len(readers) > 1 else []
                if key in self.standbys:
                    for phase in phases:
                        self.standbys[key].get("phases", {}).pop(phase["name"], None)
                else:
                    age_alike(self.document, rules.threats[key][0], phases)
