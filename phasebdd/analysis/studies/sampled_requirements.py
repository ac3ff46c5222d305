"""Conditions on an uncertainty study's mean or percentiles, judged with their sampling error."""

from __future__ import annotations

import math
import re
from contextlib import suppress

import numpy as np

from phasebdd.analysis.results.requirements import Requirement, Verdict, complement_of, parse_requirement
from phasebdd.analysis.studies.uncertainty import Uncertainty
from phasebdd.errors import ModelError

_STUDENT = 2.365
"""Standard errors to each side of the mean, for 95% confidence from eight designs."""
_NORMAL = 1.96
_PERCENTILE = re.compile(r"percentiles\.(\d{1,2}(?:\.\d+)?)")


def parse_sampled_requirement(text: str, of: str) -> Requirement:
    """A condition on `mean`, `at_means` or `percentiles.LEVEL`. The studied figure's name means its mean."""
    paths = ["mean", "at_means", *filter(None, (of, complement_of(of), _complemented_by(of)))]
    with suppress(ModelError):
        found = parse_requirement(text, ["percentiles", *(path.partition(".")[0] for path in paths)])
        if not found.unit and (found.path in paths or _PERCENTILE.fullmatch(found.path)):
            return found
    raise ModelError(
        f"a requirement here is on the mean or a percentile of '{of}', as in 'mean <= 1e-3' or "
        f"'percentiles.95 <= 1e-2', not '{text}'; --of chooses another figure"
    )


def judge_sampled(requirement: Requirement, study: Uncertainty) -> Verdict:
    """Met only if all of the statistic's 95% confidence interval meets it."""
    margin, name = _STUDENT * study.standard_error, f"the mean of {study.of}"
    low, high = study.mean - margin, study.mean + margin
    if level := _PERCENTILE.fullmatch(requirement.path):
        # The interval for independent samples: Sobol and Latin hypercube samples scatter less.
        share, name = float(level[1]) / 100, f"percentile {level[1]} of {study.of}"
        margin = _NORMAL * math.sqrt(share * (1 - share) / len(study.values))
        if not margin < min(share, 1 - share):
            return Verdict(requirement, False, f"{name} needs more samples")
        low, high = np.quantile(study.values, [share - margin, share + margin]).tolist()
    elif requirement.path == "at_means":
        low, high, name = study.at_means, study.at_means, f"{study.of} at the parameters' means"
    elif requirement.path not in ("mean", study.of):
        low, high, name = 1 - high, 1 - low, f"the mean of {requirement.path}"
    return requirement.judge_between(name, requirement.operator, float(requirement.limit), (low, high))


def _complemented_by(path: str) -> str | None:
    twin = "crew.safety" if path == "crew.lost" else re.sub(r"unreliability$", "reliability", path)
    return twin if complement_of(twin) == path else None
