"""RePyability's standby model: `python -m benchmarks.peers.repyability_standby MISSION.json`.

It has no phases and no shared parts, so it can take only a mission that needs one pool throughout.
"""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import Any

from repyability import StandbyModel
from surpyval.univariate.parametric.distributions.exponential import Exponential


def unreliability(mission: dict[str, Any]) -> float:
    needs, blocks = {phase["needs"] for phase in mission["phases"]}, mission.get("blocks", {})
    if len(needs) > 1 or not isinstance(block := blocks.get(needs.pop()), dict):
        sys.exit("more than one pool")
    pool = block["standby"]
    lives = [Exponential.from_params([mission["components"][unit]["rate"]]) for unit in pool["units"]]
    model = StandbyModel(lives, pool["active"], dormancy_factor=pool["dormancy"])
    return float(
        model.ff([sum(phase["duration"] * phase.get("stress", 1) for phase in mission["phases"])])[0]
    )


if __name__ == "__main__":
    print(json.dumps({"unreliability": unreliability(json.loads(Path(sys.argv[1]).read_bytes()))}))
