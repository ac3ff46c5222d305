"""Missions whose components are independent, but for common causes.

`missions()` mixes every feature that may be mixed. `missions("laws", "steps")` uses no others than those, and
`missions(without=["negation"])` all but those. Each feature that is allowed appears in some of the documents;
`always=["aborts"]` puts it in all of them. `missions(plain=True)` is a chain of exponential components.
"""

import copy
from itertools import pairwise

from hypothesis import strategies as st

from tests.oracle.logic import components_read

FEATURES = (
    "laws",  # mtbf, Weibull, probabilities, duty, stress, values and shocks by phase
    "extremes",  # certain and impossible failures, constants, a beta of 0 or 1
    "rare",  # hazards near 1e-9
    "definitions",  # blocks and gates
    "negation",  # not and xor
    "steps",
    "readiness",
    "renewals",
    "common_causes",
    "branches",
    "objectives",  # and criteria
    "aborts",
    "effectiveness",  # hot standby
)
_MOST_OUTCOMES = 500_000
_NOT_WITH_BRANCHES = {"aborts", "effectiveness"}

# Times are sums of powers of two, so that moments on two branches tie in floats when they tie exactly.
DURATIONS = (1.0, 2.0, 0.5, 4.0, 1.5, 0.0)
_RATES = (0.02, 0.05, 0.11, 0.3, 0.007)
_DUTIES = (0.5, 2.0, 0.0, 1.0, 3.0)


@st.composite
def missions(
    draw, *features, without=(), always=(), plain=False, max_components=5, max_phases=4, one_clock=True
):
    """A document of the native format. Without `one_clock` it may break the rule for branches."""
    assert {*features, *without, *always} <= set(FEATURES)
    allowed = [] if plain else [name for name in features or FEATURES if name not in without]
    chosen = choose_features(draw, allowed, always)
    document = Writer(draw, chosen).mission(max_components, max_phases)
    if one_clock and "branches" in chosen:
        _share_one_clock(document)
    return document


def choose_features(draw, allowed, always):
    chosen = {name for name in allowed if draw(st.booleans())} | set(always)
    if "branches" in chosen and chosen & _NOT_WITH_BRANCHES:
        keep_branches = "branches" in always or (not _NOT_WITH_BRANCHES & set(always) and draw(st.booleans()))
        chosen -= _NOT_WITH_BRANCHES if keep_branches else {"branches"}
    return chosen


@st.composite
def cold_missions(draw, max_structures=3):
    """A document with cold standby: critical, major and minor components, and at times a common cause."""
    writer = Writer(draw, set())
    majors, minors, criticals = list("abcd"), ["fan", "lamp"], ["fuel", "hoist"]
    components = {name: {"rate": writer.pick(_RATES)} for name in (*majors, *minors, *criticals, "frame")}
    for name in writer.some(components, 0, 2):
        components[name]["duty"] = writer.pick(_DUTIES)
    for name in writer.some(components, 0, 1):
        components[name]["phases"] = {"patrol": {"mtbf": 8.0}}
    phase = {"name": "patrol", "duration": writer.pick(DURATIONS[:-1]), "stress": writer.pick((1.0, 2.0))}
    if writer.maybe():
        phase["needs"] = "frame"
    structures = [
        {
            "name": f"s{index}",
            "value": writer.pick((0.9, 0.6, 0.25)),
            "needs": " and ".join(writer.some(majors, 1, 3)),
            "critical": writer.some(criticals, 0, 2),
            "degraded_by": writer.factors(majors + minors),
        }
        for index in range(draw(st.integers(1, max_structures)))
    ]
    document = {"components": components, "phases": [phase]}
    document["effectiveness"] = {"standby": "cold", "structures": structures}
    if writer.maybe():
        _add_twin(document, writer.pick(list(components)), writer.pick((0.1, 0.5)))
    return document


def _add_twin(document, name, beta):
    """Give a component a twin in the same roles, so that the two age together, and a common cause."""
    document["components"]["twin"] = copy.deepcopy(document["components"][name])
    document["common_causes"] = {"pair": {"members": [name, "twin"], "beta": beta}}
    for item in (*document["phases"], *document["effectiveness"]["structures"]):
        if name in components_read(document, item):
            item["needs"] += " and twin"
        if name in item.get("critical", ()):
            item["critical"].append("twin")
        if name in item.get("degraded_by", ()):
            item["degraded_by"]["twin"] = 0.7


class Writer:
    def __init__(self, draw, features):
        self.draw = draw
        self.features = features
        self.scale = 1e-8 if "rare" in features else 1.0
        self.document = {}
        self.names = []

    def pick(self, options):
        return self.draw(st.sampled_from(options))

    def maybe(self, feature=None):
        return (feature is None or feature in self.features) and self.draw(st.booleans())

    def some(self, options, least, most):
        options = list(options)
        count = self.draw(st.integers(min(least, len(options)), min(most, len(options))))
        return [options.pop(self.draw(st.integers(0, len(options) - 1))) for _ in range(count)]

    def factors(self, names):
        return {name: self.pick((0.8, 0.5, 0.0, 1.0)) for name in self.some(names, 0, 3)}

    def mission(self, max_components, max_phases):
        document = self.document
        self.names = list("abcdefghij"[: self.draw(st.integers(min(2, max_components), max_components))])
        document["components"] = {name: self.component() for name in self.names}
        if "definitions" in self.features:
            self.add_definitions()
        count = self.draw(st.integers(min(3, max_phases) if "branches" in self.features else 1, max_phases))
        document["phases"] = [self.phase(f"p{index}") for index in range(1, count + 1)]
        document["phases"][0]["duration"] = self.pick(DURATIONS[:-1])
        # Later steps rely on earlier ones: a common cause overwrites its members' laws, for one.
        for feature in ("branches", "aborts", "laws", "readiness", "renewals", "common_causes", "objectives"):
            if feature in self.features:
                getattr(self, f"add_{feature}")()
        if "effectiveness" in self.features:
            self.add_effectiveness()
        for phase in self.every_phase():
            if "steps" in phase and _outcomes(document, self.every_phase()) > _MOST_OUTCOMES:
                del phase["steps"]
        return document

    def rate(self):
        rate = 0.0 if self.maybe("extremes") and self.maybe() else self.pick(_RATES) * self.scale
        return {"mtbf": self.pick((8.0, 25.0)) / self.scale} if self.maybe("laws") else {"rate": rate}

    def shock(self):
        if self.maybe("extremes"):
            return {self.pick(("probability", "reliability")): self.pick((0.0, 1.0))}
        if "rare" not in self.features and self.maybe():
            return {"reliability": self.pick((0.9, 0.75))}
        return {"probability": self.pick((0.05, 0.3)) * self.scale}

    def component(self):
        kind = self.pick(("rate", "weibull", "shock")) if "laws" in self.features else "rate"
        if kind == "shock":
            return self.shock()
        law = self.rate()
        if kind == "weibull":
            shape = self.pick((2.0, 0.5, 1.0, 3.5))
            law = {"weibull": {"shape": shape, "scale": self.pick((6.0, 20.0)) / self.scale ** (1 / shape)}}
        if self.maybe("laws") and self.maybe():
            law.update(self.shock())
        if self.maybe("laws") and self.maybe():
            law["duty"] = self.pick(_DUTIES)
        return law

    def expression(self, names, depth=2, negation=None):
        negation = "negation" in self.features if negation is None else negation
        kinds = ["or", "and", "vote", "name", *(("not", "xor") if negation else ())]
        kind = self.pick(kinds) if depth and (depth > 1 or self.maybe()) else "name"
        if kind == "name":
            constant = self.maybe("extremes") and self.maybe() and self.maybe()
            return self.pick(("true", "false") if constant else names)
        if kind == "not":
            return f"not {self.expression(names, depth - 1, negation)}"
        if kind == "vote":
            operands = self.some(names, 2, 4)
            return f"{self.draw(st.integers(1, len(operands)))} of ({', '.join(operands)})"
        operands = [self.expression(names, depth - 1, negation) for _ in range(self.pick((2, 3)))]
        return "(" + f" {kind} ".join(operands) + ")"

    def add_definitions(self):
        for index in range(self.pick((1, 2, 3))):
            section = self.pick(("blocks", "gates"))
            name = f"{section[:-1]}{index}"
            self.document.setdefault(section, {})[name] = self.expression(self.names)
            self.names.append(name)

    def phase(self, name):
        phase = {"name": name, "duration": self.pick(DURATIONS)}
        if not (self.maybe("extremes") and self.maybe()):
            phase[self.pick(("needs", "fails"))] = self.expression(self.names)
        if self.maybe("steps"):
            phase["steps"] = self.pick((2, 4) if "branches" in self.features else (2, 3, 6))
        if self.maybe("laws") and self.maybe():
            phase["stress"] = self.pick(_DUTIES)
        return phase

    def every_phase(self):
        aborts = self.document.get("aborts", {}).values()
        return [*self.document["phases"], *(phase for abort in aborts for phase in abort)]

    def add_branches(self):
        phases = self.document["phases"]
        for index in range(2, len(phases)):
            if index == 2 or self.maybe():
                phases[index]["after"] = self.pick(phases[: index - 1])["name"]

    def add_aborts(self):
        aborts = self.document["aborts"] = {}
        for phase in self.some(self.document["phases"], 1, 3):
            name = phase["abort"] = self.pick(("home", "escape"))
            if name not in aborts:
                aborts[name] = [self.phase(f"{name}{index}") for index in range(self.pick((1, 2)))]

    def add_laws(self):
        for component in self.document["components"].values():
            for phase in self.some(self.every_phase(), 0, 2):
                kind = self.pick(("shock", "duty") if "weibull" in component else ("shock", "duty", "rate"))
                own = {"duty": self.pick(_DUTIES)} if kind == "duty" else getattr(self, kind)()
                component.setdefault("phases", {})[phase["name"]] = own

    def add_readiness(self):
        first = self.document["phases"][0]
        first["repair"] = True
        first.pop("steps", None)
        exponential = [law for law in self.document["components"].values() if law.keys() & {"rate", "mtbf"}]
        for component in self.some(exponential, 1, 3):
            component["repair_rate"] = self.pick((0.5, 2.0, 0.05))

    def add_renewals(self):
        phases = self.every_phase()
        for phase in self.some(phases if self.maybe() else phases[1:] or phases, 1, 2):
            phase["renews"] = self.some(self.document["components"], 1, 2)

    def add_common_causes(self):
        components = self.document["components"]
        free = list(components)
        while len(free) >= 2 and (len(free) == len(components) or self.maybe()):
            members = self.some(free, 2, 3)
            free = [name for name in free if name not in members]
            components[members[0]].pop("repair_rate", None)
            components.update({name: copy.deepcopy(components[members[0]]) for name in members})
            for phase in self.every_phase():
                drop_renewals(phase, members)
            beta = self.pick((0.0, 1.0) if self.maybe("extremes") else (0.1, 0.4))
            self.document.setdefault("common_causes", {})[f"cause_{members[0]}"] = {
                "members": members,
                "beta": beta,
            }

    def add_objectives(self):
        objectives = self.document["objectives"] = {}
        for index in range(self.pick((2, 3, 1, 4))):
            objectives[f"goal{index}"] = {"phase": self.pick(self.document["phases"][::-1])["name"]}
            if self.maybe():
                objectives[f"goal{index}"]["value"] = self.pick((3.0, 0.5))
        if self.maybe():
            self.document["criteria"] = {
                name: self.expression(list(objectives), negation=True) for name in ("main", "other")
            }

    def add_effectiveness(self):
        structures = [
            {
                "name": f"s{index}",
                "value": self.pick((0.9, 0.6, 0.25)),
                "needs": self.expression(self.names),
                "degraded_by": self.factors(self.document["components"]),
            }
            for index in range(self.pick((2, 1, 3)))
        ]
        self.document["effectiveness"] = {"structures": structures}


def _outcomes(document, phases):
    """About how many outcomes the oracle has to enumerate, and seldom fewer."""
    reads = [(phase, set(components_read(document, phase))) for phase in phases]
    groups = [cause["members"] for cause in document.get("common_causes", {}).values()]
    outcomes = 1
    for group in (*groups, *([name] for name in document["components"])):
        checks = sum(phase.get("steps", 1) for phase, names in reads if names.intersection(group))
        lives = 1 + sum(group[0] in phase.get("renews", ()) for phase in phases)
        outcomes *= ((checks + ("effectiveness" in document)) / lives + 1) ** lives
    return outcomes


def drop_renewals(phase, names):
    kept = [name for name in phase.pop("renews", ()) if name not in names]
    if kept:
        phase["renews"] = kept


def forks(phases):
    """For each phase, the branches that its end starts, each as a list of phases."""
    parents = [None, *(phase.get("after", before["name"]) for before, phase in pairwise(phases))]
    onward = {phase["name"]: [phase] for phase in phases}
    for phase, parent in reversed(list(zip(phases, parents, strict=True))[1:]):
        onward[parent] += onward[phase["name"]]
    for fork in onward:
        yield [onward[name] for name, parent in zip(onward, parents, strict=True) if parent == fork]


def _share_one_clock(document):
    """Where two branches read a component, take out whatever would give it two different lives."""
    phases = document["phases"]
    groups = [cause["members"] for cause in document.get("common_causes", {}).values()]
    groups += [[name] for name in document["components"] if not any(name in group for group in groups)]
    for branches in forks(phases):
        for group in groups:
            readers = [
                branch
                for branch in branches
                if any(name in components_read(document, phase) for phase in branch for name in group)
            ]
            if len(readers) > 1:
                age_alike(document, group, [phase for branch in readers for phase in branch])


def age_alike(document, group, phases):
    for phase in phases:
        phase.pop("stress", None)
        drop_renewals(phase, group)
        for name in group:
            document["components"][name].get("phases", {}).pop(phase["name"], None)
