"""Many models, many variants of one model, and many jobs."""

from __future__ import annotations

import copy
import csv
import random
import sys
from collections.abc import Sequence

from benchmarks import tools
from benchmarks.families import MEMBERS, Document, constellation, pipeline, spacecraft, station
from benchmarks.findings import Findings, duration, figure
from benchmarks.processes import Run, run
from benchmarks.references import reference
from benchmarks.setting import Setting

_FLAT = 1.15
"""The most that memory may grow and still be called flat."""
_VARIED_RATES = 10
_CHECKED_VARIANTS = 20
_IN_ONE_PROCESS = """
import sys, phasebdd
mission = phasebdd.load(sys.argv[1])
for _ in range(int(sys.argv[2])):
    result = phasebdd.evaluate(mission)
print('{"unreliability": %r}' % result.unreliability)
"""


def measure(setting: Setting) -> Findings:
    findings = Findings()
    findings.row("batches", "work", "time", "peak memory", "each, after start-up")
    for part in (_small_models, _library, _jobs, _variants):
        part(findings, setting)
    return findings


def _batch_of(
    setting: Setting, name: str, documents: Sequence[Document], jobs: Sequence[int] = (1,)
) -> list[Run]:
    right = {
        setting.write(f"{name}/{n}", document).stem: reference(document)
        for n, document in enumerate(documents)
    }
    return [tools.checked_batch(setting.scratch / name, right, count) for count in jobs]


def _report(findings: Findings, work: str, done: Run, each: float = float("nan")) -> None:
    findings.row("batches", work, done, figure(done.peak, " MB"), duration(each))


def _small(seed: int) -> Document:
    """Up to sixteen components, in three phases."""
    family, size = ((station, 1), (pipeline, 3), (constellation, 6))[seed % 3]
    return family(size, 3, seed)


def _small_models(findings: Findings, setting: Setting) -> None:
    few, many = (30, 300) if setting.quick else (1000, 10_000)
    documents = [_small(seed) for seed in range(many)]
    one, some, most = (_batch_of(setting, f"small{count}", documents[:count])[0] for count in (1, few, many))
    each = (some.time - one.time) / (few - 1)
    _report(findings, "1 small mission", one)
    _report(findings, f"{few:,} small missions", some, each)
    _report(findings, f"{many:,} small missions", most, (most.time - one.time) / (many - 1))
    findings.at_most(f"Each of {few:,} small missions, on one job", 1000 * each, 5, " ms")
    findings.at_most(f"Memory from {few:,} to {many:,} models", most.peak / some.peak, _FLAT, "×")


def _library(findings: Findings, setting: Setting) -> None:
    document = pipeline(2, 2)
    path, right = setting.write("repeated", document), reference(document)
    runs = []
    for count in (10, 100) if setting.quick else (100, 10_000):
        done = run([sys.executable, "-c", _IN_ONE_PROCESS, path, count], tools.OWN_TIMEOUT, repeat=False)
        runs.append(tools.checked(done, tools.agrees(tools.printed(done), right)))
        _report(findings, f"{count:,} calls of `phasebdd.evaluate`", runs[-1])
    findings.at_most(
        f"Memory over {count:,} evaluations in one process", runs[1].peak / runs[0].peak, _FLAT, "×"
    )


def _jobs(findings: Findings, setting: Setting) -> None:
    """The models are sized so that each takes about a second on this machine."""
    count, seconds, stations = (2, 0.1, 10) if setting.quick else (16, 1.0, 25)
    trial = seconds_afresh(setting, pipeline(stations, 20), 3)
    size = round(stations * min(seconds / trial, 20)) if trial > 0 else stations
    # A long pipeline is decomposed, and then takes far less than the trial foretold. A spacecraft does not.
    craft = MEMBERS["spacecraft-s" if setting.quick else "spacecraft-l"]()
    for kind, document in (("pipelines", pipeline(size, 20)), ("spacecraft", craft)):
        one, two = _batch_of(setting, f"jobs-{kind}", _alike(document, count), (1, 2))
        for work, done in (("one job", one), ("two jobs", two)):
            _report(findings, f"{count} {kind} of {len(document['components']):,} components, {work}", done)
        findings.at_least(f"Two jobs against one, on {count} {kind}", one.time / two.time, 1.6, "×")


def seconds_afresh(setting: Setting, document: Document, count: int) -> float:
    """What one more model like this adds to a batch: reading, compiling and evaluating, but no start-up."""
    documents = _alike(document, count)
    name = f"afresh-{document['name']}"
    (one,), (all_,) = _batch_of(setting, f"{name}-1", documents[:1]), _batch_of(setting, name, documents)
    return (all_.time - one.time) / (count - 1)


def _alike(document: Document, count: int) -> list[Document]:
    """Models that differ only in some rates, and so cost the same."""
    rng = random.Random(0)
    return [with_rates(document, _other_rates(document, rng)) for _ in range(count)]


def _other_rates(document: Document, rng: random.Random) -> dict[str, float]:
    components = list(document["components"].items())
    varied = components[:: max(1, len(components) // _VARIED_RATES)]
    return {name: float(f"{item['rate'] * rng.uniform(0.5, 2):.4g}") for name, item in varied}


def with_rates(document: Document, rates: dict[str, float]) -> Document:
    changed = copy.deepcopy(document)
    changed["components"].update((name, {"rate": rate}) for name, rate in rates.items())
    return changed


def _variants(findings: Findings, setting: Setting) -> None:
    document = spacecraft(3, 3) if setting.quick else setting.document("spacecraft-m")
    count = 200 if setting.quick else 10_000
    rng = random.Random(0)
    variants = [_other_rates(document, rng) for _ in range(count)]
    table = setting.scratch / "variants.csv"
    with table.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(
            [[f"{name}.rate" for name in variants[0]], *(v.values() for v in variants)]
        )
    done, rows = tools.batch(
        table.with_suffix(".jsonl"), setting.write("varied", document), "--variants", table
    )
    sample = range(0, count, count // _CHECKED_VARIANTS)
    is_right = len(rows) == count and all(
        tools.agrees(rows[n], reference(with_rates(document, variants[n]))) for n in sample
    )
    done = tools.checked(done, is_right)
    afresh = seconds_afresh(setting, document, 40)
    findings.row("batches", "spacecraft-m, afresh", "", "", duration(afresh))
    _report(findings, f"{count:,} variants of spacecraft-m", done)
    findings.at_least(
        f"{count:,} variants of spacecraft-m, against each afresh", count * afresh / done.time, 50, "×"
    )
