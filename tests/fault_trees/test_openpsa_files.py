"""Open-PSA files however they were saved, XML that is not followed, and trees inside missions."""

import math
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

import phasebdd
from phasebdd.formats.openpsa.reader import read_openpsa
from phasebdd.formats.openpsa.vocabulary import ATTRIBUTES
from tests.fault_trees.building import (
    TIME,
    close,
    event,
    gate,
    group,
    parameter,
    read,
    refs,
    refusal,
    single,
    tree,
    use,
    x,
)

CLEAN = '<?xml version="1.0" encoding="UTF-8"?>\n' + tree(gate("top", refs("réseau")), event("réseau", 0.25))


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("UTF-8", "UTF-16").encode("utf-16-be"),
        CLEAN.replace("UTF-8", "UTF-16").encode(),
        CLEAN.encode("cp1252"),
        CLEAN.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
        CLEAN.replace("UTF-8", "macintosh").encode("mac-roman"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace(" ", "\u00a0").encode(),
        CLEAN.replace("é", unicodedata.normalize("NFD", "é"), 1).encode(),
        CLEAN.replace("é", "&#233;", 1).replace('"top"', '" top "').encode(),
        CLEAN.replace("?>", '?><!DOCTYPE opsa-mef SYSTEM "absent.dtd">').encode(),
        CLEAN.replace("<opsa-mef>", '<opsa-mef xmlns:xsi="urn:x" xsi:schemaLocation="absent.xsd">').encode(),
        b"\n  " + CLEAN.encode(),
    ],
)
def test_every_way_of_saving_gives_the_same_mission(data):
    assert read_openpsa([("tree.xml", data)]) == read(CLEAN)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "tree.xml:1: the file is empty"),
        (
            "\n\n<opsa-mef>\n<model-data>\n</opsa-mef>",
            "tree.xml:5:3: this is not well-formed XML: mismatched tag",
        ),
        (CLEAN[:-30], "not well-formed"),
        ("<a/>" * 5_000_001, "limit of 5,000,000 tags"),
        ("<html/>", "no Open-PSA model"),
        ("<opsa-mef>" + "<and>" * 100_000, "limit of 10,000 levels"),
        (
            "<opsa-mef>" + '<define-component name="c">' * 200 + "</define-component>" * 200 + "</opsa-mef>",
            "limit of 100",
        ),
        (
            '<!DOCTYPE a [<!ENTITY e "e"><!ENTITY f "&e;&e;">]>' + single(0.1),
            "the entity 'e' is not expanded",
        ),
        ('<!DOCTYPE a SYSTEM "absent.dtd">' + single("&more;"), "tree.xml:3: the entity 'more'"),
        (
            '<!DOCTYPE a SYSTEM "absent.dtd">' + single(x("float", value="0.&n;1")),
            "tree.xml:3: the entity 'n'",
        ),
        ('<!DOCTYPE a [<!ATTLIST float value CDATA "1">]>' + single(0.1), "default to the attribute 'value'"),
    ],
    ids=range(11),
)
def test_bad_xml_is_refused(text, words):
    assert words in refusal(text)


def test_an_entity_does_not_bring_in_a_file(tmp_path):
    (tmp_path / "value.xml").write_text('<float value="0.1"/>')
    doctype = f'<!DOCTYPE opsa-mef [<!ENTITY value SYSTEM "{tmp_path / "value.xml"}">]>'
    assert "the entity 'value' is not expanded" in refusal(doctype + single("&value;"))


_WORDS = st.sampled_from(
    ["a", "e", "top", "0", "1", "2", "-1", "0.5", "1e308", "true", "years", "fit", "MGL", ""]
)


def _elements(children):
    def of(tag):
        attributes = st.fixed_dictionaries(dict.fromkeys(sorted(ATTRIBUTES[tag] - {"role", "type"}), _WORDS))
        return st.builds(lambda inside, said: x(tag, *inside, **said), children, attributes)

    return st.sampled_from(sorted(ATTRIBUTES)).flatmap(of)


_NUMBERS = st.sampled_from([0.0, 0.5, 2.0, -1.0, 1e308, 1e-308, TIME, use("y")])
_SOUP = st.recursive(_NUMBERS, lambda inner: _elements(st.lists(inner, max_size=5)), max_leaves=12)


@given(_SOUP, st.sampled_from(["event", "gate", "beside"]))
def test_any_soup_of_tags_is_read_or_refused(soup, place):
    yearly = parameter("y", 2, unit="years")
    texts = {"event": single(soup, yearly), "gate": tree(gate("top", soup)), "beside": single(0.1, str(soup))}
    try:
        result = phasebdd.evaluate(read(texts[place]))
    except phasebdd.ModelError:
        return
    assert 0 <= result.unreliability <= 1


def including(tmp_path, text, **keys):
    (tmp_path / "tree.xml").write_text(text)
    phases = [
        {"name": "one", "duration": 100, "fails": "top"},
        {"name": "two", "duration": 300, "fails": "top"},
    ]
    return phasebdd.Mission.from_dict({"include": [str(tmp_path / "tree.xml")], "phases": phases} | keys)


@pytest.mark.parametrize(
    ("law", "hazard"),
    [
        (x("exponential", 1e-3, TIME), 0.4),
        (use("law"), 0.8),
        (x("Weibull", 800, 2, 0, TIME), 0.25),
    ],
)
def test_an_included_law_runs_over_all_phases(tmp_path, law, hazard):
    unread = event("tested", x("periodic-test", 1e-3, 720, 0, use("later")))
    named = parameter("law", x("exponential", 2e-3, TIME)), parameter("later", x("add", TIME, 1))
    mission = including(tmp_path, single(law, unread, gate("other", refs("tested")), *named))
    assert phasebdd.evaluate(mission).unreliability == close(-math.expm1(-hazard))


@pytest.mark.parametrize(
    ("definition", "words"),
    [
        (event("e", x("GLM", 0, 1e-3, 0.1, TIME)), "GLM law of 'e'"),
        (event("e", x("periodic-test", 1e-3, 720, 0, TIME)), "periodic-test law of 'e'"),
        (event("e", x("Weibull", 800, 2, 10, TIME)), "shifted Weibull law of 'e'"),
        (event("e", x("mul", 1e-6, TIME)), "probability of 'e'"),
        (group("G", "beta-factor", "e f", x("exponential", 1e-3, TIME), 0.1), "common-cause probability"),
    ],
)
def test_an_included_law_with_no_meaning_over_phases_is_refused(tmp_path, definition, words):
    with pytest.raises(phasebdd.ModelError, match=rf"tree\.xml:3: .*{words}.*no meaning over phases"):
        including(tmp_path, tree(gate("top", refs("e")), definition))


def test_an_included_law_at_a_fixed_time_is_a_constant_and_says_so(tmp_path):
    result = phasebdd.evaluate(
        including(tmp_path, single(use("q"), parameter("q", x("exponential", 1e-3, 24))))
    )
    assert result.phases[0].unreliability == result.unreliability == close(-math.expm1(-0.024))
    assert "from the start: 'e'" in result.warnings[0]


def test_a_mission_may_supply_the_events_that_a_tree_lacks(tmp_path):
    text = tree(gate("top", x("or", refs("a b"))), event("a", ""))
    mission = including(tmp_path, text, components={"a": {"rate": 1e-3}, "b": {"rate": 2e-3}})
    assert phasebdd.evaluate(mission).unreliability == close(-math.expm1(-1.2))


@pytest.mark.parametrize("extension", ["yaml", "json", "toml"])
def test_conversion_to_native_loses_nothing(tmp_path, extension):
    bins = x("histogram", 0, x("bin", 0.1, 3), x("bin", 0.5, 1))
    mission = read(
        tree(
            gate(
                "top",
                x("label", "Top")
                + x("or", x("cardinality", x("not", refs("a")), refs("b c"), min=1, max=2), refs("h no")),
            ),
            x("define-house-event", name="h"),
            event("a", x("periodic-test", use("a"), use("life"), 0, TIME)),
            parameter("a", x("gamma-deviate", 2, 0.01), unit="years-1"),
            parameter("life", x("label", "Service") + x("float", value=0.25), unit="years"),
            event("no", x("switch", x("case", x("lt", TIME, x("pi")), 0.1), bins)),
            group(
                "G", "alpha-factor", "b c", x("exponential", use("on"), TIME), 0.9, x("beta-deviate", 1, 9)
            ),
            parameter("on", 50, unit="fit"),
        )
    )
    phasebdd.save(mission, tmp_path / f"tree.{extension}")
    again = phasebdd.load(tmp_path / f"tree.{extension}")
    assert again == mission
    assert phasebdd.evaluate(again).unreliability == phasebdd.evaluate(mission).unreliability


@pytest.mark.parametrize(
    ("law", "hazard"),
    [(x("Weibull", 800, 2, use("none"), TIME), 0.25), (x("GLM", 0, 1e-3, use("none"), TIME), 0.4)],
)
def test_an_included_law_may_name_its_shift_or_repair_rate_of_zero(tmp_path, law, hazard):
    mission = including(tmp_path, single(law, parameter("none", 0)))
    assert phasebdd.evaluate(mission).unreliability == close(-math.expm1(-hazard))
    with pytest.raises(phasebdd.ModelError, match="none"):
        phasebdd.compile(mission).evaluate({"none": 1.0})
    with pytest.raises(phasebdd.ModelError, match="no meaning over phases"):
        including(tmp_path, single(law, parameter("none", 0.1)))
