"""Cold standby, simulated: each mission moves down the list of structures as their components fail."""

from __future__ import annotations

import numpy as np

from phasebdd.analysis.effectiveness.roles import Roles
from phasebdd.errors import LimitError
from phasebdd.limits import checkpoint

_LARGEST_HAZARD = 1e300


class ColdMissions:
    """Minor failures touch nothing else, so they are not drawn: their expected toll is taken."""

    def __init__(self, roles: Roles) -> None:
        structures = range(len(roles.names))
        failures = [*roles.major, *roles.critical]
        shape = len(failures), len(structures)
        ageing = np.array([[f.during >> s & 1 for s in structures] for f in failures], bool).reshape(shape)
        self._hazards = ageing * np.array([failure.hazard for failure in failures]).reshape(-1, 1)
        if self._hazards.max(initial=0.0) > _LARGEST_HAZARD:
            raise LimitError("cold standby cannot be simulated with a rate times a duration above 1e300")
        # A structure that a failure rules out retains NaN, which no later factor can mend.
        self._retained = np.array([[roles.retained(f, s) for s in structures] for f in failures]).reshape(
            shape
        )
        self._retained[ageing] = self._retained[len(roles.major) :] = np.nan
        self._worth = np.array([roles.worth(structure).item() for structure in structures])

    def run(self, missions: int, random: np.random.Generator) -> tuple[list[int], float]:
        """How many of the missions end on each structure, and the sum of their scores."""
        time_left = np.ones(missions)
        scores = np.tile(self._worth, (missions, 1))
        endings, total = [], 0.0
        for structure, hazards in enumerate(self._hazards.T):
            checkpoint()
            users = np.flatnonzero(~np.isnan(scores[:, structure]))
            whole = hazards.sum()
            draws = random.standard_exponential(len(users))
            lasts = draws >= whole * time_left[users]
            endings.append(int(lasts.sum()))
            total += float(scores[users[lasts], structure].sum())
            scores[users[lasts]] = np.nan
            if not lasts.all():
                movers = users[~lasts]
                time_left[movers] -= draws[~lasts] / whole
                scores[movers] *= self._retained[random.choice(len(hazards), len(movers), p=hazards / whole)]
        return endings, total
