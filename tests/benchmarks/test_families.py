import json

import pytest

import phasebdd
from benchmarks.families import MEMBERS, as_chain, constellation, pipeline, sortie, spacecraft, station
from benchmarks.references import reference
from tests.oracle import enumerate_mission
from tests.support import MISSIONS, assert_holds, needs_shared


def riskier(document):
    """Rates high enough for double failures to show."""
    components = {name: {"rate": 100 * item["rate"]} for name, item in document["components"].items()}
    return document | {"components": components}


@pytest.mark.parametrize(
    "document", [constellation(5, 3), riskier(pipeline(2, 3)), riskier(station(1, 2, 2))]
)
def test_references_equal_enumeration(document):
    assert_holds(enumerate_mission(document), reference(document))


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize(
    ("generate", "sizes"),
    [
        (spacecraft, (6, 6, 3)),
        (station, (9, 8)),
        (constellation, (20, 4)),
        (pipeline, (8, 6)),
        (sortie, (4,)),
    ],
)
def test_references_equal_the_diagram(generate, sizes, seed):
    document = generate(*sizes, seed=seed)
    right = reference(document)
    assert_holds(phasebdd.evaluate(phasebdd.Mission.from_dict(document)).to_dict(), right)
    chain = phasebdd.evaluate(phasebdd.Mission.from_dict(as_chain(document)))
    assert chain.unreliability == pytest.approx(right["unreliability"], rel=1e-9)


@needs_shared
@pytest.mark.parametrize("name", ["spacecraft-m", "station-l", "constellation-m", "pipeline-l", "sortie-l"])
def test_references_equal_the_published_answers(name):
    expected = json.loads(MISSIONS.with_name("missions-expected.json").read_bytes())[name]
    assert_holds(expected, reference(json.loads((MISSIONS / f"{name}.json").read_bytes())))


@pytest.mark.parametrize("name", ["spacecraft-s", "constellation-s", "pipeline-s", "sortie-s"])
def test_the_seed_decides_the_mission(name):
    assert MEMBERS[name](seed=5) == MEMBERS[name](seed=5) != MEMBERS[name](seed=6)


@pytest.mark.parametrize("name", ["spacecraft-s", "constellation-s", "pipeline-s", "sortie-s"])
def test_plain_cudd_is_right(name):
    pytest.importorskip("dd.cudd")
    from benchmarks.peers.plain_cudd import unreliability

    document = MEMBERS[name]()
    assert unreliability(as_chain(document)) == pytest.approx(reference(document)["unreliability"], rel=1e-9)
