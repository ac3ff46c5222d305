"""Storm, with symmetry reduction and modules: `python -m benchmarks.peers.storm FILE TIME`."""

from __future__ import annotations

import json
import sys

import stormpy
import stormpy.dft


def unreliability(path: str, time: float) -> float:
    tree = stormpy.dft.prepare_for_analysis(stormpy.dft.load_dft_galileo_file(path))
    environment = stormpy.dft.DftEnvironment()
    environment.analysis_environment.use_modularisation = True
    environment.model_builder_environment.use_symmetry_reduction = True
    questions = stormpy.parse_properties(f'P=? [F<={time!r} "failed"]')
    return float(stormpy.dft.analyze_dft(tree, questions, environment=environment)[0])


if __name__ == "__main__":
    print(json.dumps({"unreliability": unreliability(sys.argv[1], float(sys.argv[2]))}))
