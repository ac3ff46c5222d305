"""The mission's clock as a horizontal axis."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from phasebdd.analysis.studies.curve import Span
from phasebdd.records import record
from phasebdd.report.drawing.scales import round_stride
from phasebdd.report.drawing.svg import percent, text
from phasebdd.report.terminal.text import number
from phasebdd.report.units import readable_time, readable_unit

LETTERS_ACROSS = {"wide": 115, "narrow": 42}
UNEVEN = "The moments at which phases start and end are drawn equally far apart."

_LEAST_VISIBLE_SHARE = 0.0125
_MOST_EVEN_INTERVALS = 40
_ROUNDING = 1e-12
_MARGIN = 20
_MOST_LETTERS_CENTRED_AT_END = 5


@record()
class TimeAxis:
    """`moments` stand equally far apart. An axis that is to scale has only its two ends."""

    moments: Sequence[float]
    is_timeless: bool = False
    """For a mission that takes no time, it counts the phases."""

    @classmethod
    def to_scale(cls, spans: Sequence[Span]) -> TimeAxis:
        return cls((0.0, max(span.end for span in spans)))

    @classmethod
    def showing(cls, spans: Sequence[Span]) -> TimeAxis:
        """To scale, unless a good part of the phases would then be too short to see."""
        times = sorted({time for span in spans for time in (span.start, span.end)})
        moments = [0.0, *(later for earlier, later in pairwise(times) if later > earlier * (1 + _ROUNDING))]
        hidden = int(np.count_nonzero(np.diff(moments) < _LEAST_VISIBLE_SHARE * moments[-1]))
        intervals = len(moments) - 1
        return cls(moments) if 0 < intervals <= min(3 * hidden, _MOST_EVEN_INTERVALS) else cls.to_scale(spans)

    @property
    def is_to_scale(self) -> bool:
        return len(self.moments) == 2

    def share(self, time: float) -> float:
        """How far along the time stands, from 0 to 1."""
        return float(np.interp(time, self.moments, range(len(self.moments)))) / (len(self.moments) - 1)

    def ticks(self, letters: int, time_unit: str) -> list[tuple[float, str]]:
        """Places with their labels, for an axis that is so many letters wide."""
        if self.is_timeless:
            return []
        if self.is_to_scale:
            end = self.moments[1] / readable_unit(self.moments[1], time_unit)[1]
            stride = round_stride(end, min(letters // 7, 10))
            return [(stride * n / end, number(stride * n)) for n in range(int(end / stride + 1e-9) + 1)]
        labels = [(self.share(time), readable_time(time, time_unit)) for time in self.moments]
        room = max(len(label) for _, label in labels) + 1
        room += max(len(labels[-1][1]) - _MOST_LETTERS_CENTRED_AT_END, 0) // 2
        return labels[:: room * (len(labels) - 1) // letters + 1]

    def title(self, time_unit: str) -> str:
        if self.is_timeless:
            return "the phases in turn; none takes any time"
        if self.is_to_scale:
            return f"time ({readable_unit(self.moments[1], time_unit)[0]})"
        return "time, not to scale"

    def labels(self, y: float, unit: str) -> str:
        """The ticks as SVG, for a wide screen and for a narrow one."""
        ticks = (
            _tick_label(place, y + 14, label, f"tick {screen}")
            for screen, letters in LETTERS_ACROSS.items()
            for place, label in self.ticks(letters, unit)
        )
        return "".join(ticks) + text("100%", y + 33, self.title(unit), "tick", "end")


def _tick_label(place: float, y: float, label: str, style: str) -> str:
    """Centred on its tick, unless in a wide font it would then outrun the margin beside the axis."""
    if place == 1 and len(label) > _MOST_LETTERS_CENTRED_AT_END:
        return text("100%", y, label, style, "end", dx=_MARGIN)
    return text(percent(place), y, label, style)
