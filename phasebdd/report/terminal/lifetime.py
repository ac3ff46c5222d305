"""The figures over time as a table."""

from __future__ import annotations

from phasebdd.analysis.over_time.lifetime import LifetimeFigures
from phasebdd.report.terminal.text import number, paragraphs, safe, table
from phasebdd.report.units import readable_unit


def lifetime_text(figures: LifetimeFigures, title: str) -> str:
    endless = "The MTTF and the percentiles are for a mission whose last phase goes on for ever."
    return paragraphs(
        f"{safe(title)}\nIntegrated over time, to a relative error of 1e-6",
        table((), lifetime_rows(figures)),
        endless * any(time is not None for time in (figures.mttf, *figures.percentiles.values())),
    )


def lifetime_rows(figures: LifetimeFigures, digits: int = 6) -> list[tuple[str, str]]:
    unit = figures.time_unit

    def time(value: float | None) -> str:
        if value is None:
            return "none"
        name, size = readable_unit(value, unit)
        return f"{number(value, digits)} {unit}" + f" ({number(value / size, 3)} {name})" * (size != 1)

    def plain(value: float | None, after: str = "") -> str:
        return "none" if value is None else number(value, digits) + after

    return [
        ("Mean time to failure (MTTF)", time(figures.mttf)),
        *(
            (f"{percent:g}% lost by (B{percent:g})", time(when))
            for percent, when in figures.percentiles.items()
        ),
        ("Mean unavailability (PFDavg)", plain(figures.average_unavailability)),
        ("Peak unavailability", plain(figures.peak_unavailability)),
        ("Failure frequency" + " (PFH)" * (unit == "h"), plain(figures.frequency, f" /{unit}")),
    ]
