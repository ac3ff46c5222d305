"""Missions with standby groups, large pools and repair, against RePyability."""

from __future__ import annotations

import json

from benchmarks import tools
from benchmarks.findings import Findings, figure, worst
from benchmarks.processes import ROOT
from benchmarks.setting import Setting

_SATELLITE = ROOT / "models" / "geo-satellite.yaml"


def measure(setting: Setting) -> Findings:
    findings, runs = Findings(), []
    findings.row("spares", "mission", "components × phases", "phasebdd", "peak memory", "RePyability")
    for name, (path, right) in setting.models("spares").items():
        document = json.loads(path.read_bytes())
        runs.append(own := tools.evaluate(path, right))
        peer = tools.script("repyability_standby", "repyability", path, right, setting.peer_timeout)
        size = (
            f"{sum(part.get('count', 1) for part in document['components'].values()):,} × "
            f"{len(document['phases'])}"
        )
        findings.row("spares", name, size, own, figure(own.peak, " MB"), peer)
    findings.at_most(
        f"The slowest of {len(runs)} missions with spares", worst([r.time for r in runs]), 10, " s"
    )
    findings.at_most("The most memory of those", worst([r.peak for r in runs]), 1000, " MB")
    satellite = tools.phasebdd("evaluate", _SATELLITE, "--json")
    simulated = tools.printed(
        tools.phasebdd("evaluate", _SATELLITE, "--json", "--method", "simulation", "--seed", 1)
    )
    interval = simulated["interval"]
    is_right = (
        abs(tools.printed(satellite)["unreliability"] - simulated["unreliability"])
        < interval["upper"] - interval["lower"]
    )
    findings.at_most("The bundled satellite, with standby", tools.checked(satellite, is_right).time, 1, " s")
    return findings
