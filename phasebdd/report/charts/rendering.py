"""A chart as a file's content, or as markup for the report."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Callable
from html import escape

import matplotlib
from matplotlib.figure import Figure

from phasebdd.analysis.studies.curve import Curve
from phasebdd.analysis.studies.sweep import Sweep
from phasebdd.analysis.studies.uncertainty import Uncertainty
from phasebdd.report.charts.curve import draw_curves
from phasebdd.report.charts.style import STYLE
from phasebdd.report.charts.sweep import draw_sweep
from phasebdd.report.charts.uncertainty import draw_uncertainty
from phasebdd.report.drawing.svg import shortened

_INCHES_ACROSS = {"wide": 8.7, "narrow": 3.9}
_NOT_FOR_A_PAGE = re.compile(r'<metadata>.*?</metadata>|<style.*?</style>|(?<=<g) id="[^"<>]*"', re.DOTALL)


def plot(study: Curve | Sweep | Uncertainty, kind: str, title: str) -> bytes:
    """The picture as a `png` or `svg` file's content."""

    def draw(figure: Figure) -> None:
        if isinstance(study, Curve):
            draw_curves(figure, study)
        elif isinstance(study, Sweep):
            draw_sweep(figure, study)
        else:
            draw_uncertainty(figure, study)
        if title:
            figure.suptitle(shortened(title, 80), x=0.01, ha="left", fontweight="bold")

    return _rendered(draw, kind, (8, 4.6), "phasebdd")


def inline_chart(draw: Callable[[Figure], None], title: str) -> str:
    """SVG elements for a wide screen and for a narrow one."""
    pictures = []
    for screen, inches in _INCHES_ACROSS.items():
        document = _rendered(draw, "svg", (inches, 3.2), title + screen).decode()
        box, content = re.split(r'<svg [^>]*viewBox="([^"]*)"[^>]*>', document, maxsplit=1)[1:]
        opening = f'<svg class="chart {screen}" viewBox="{box}" role="img" aria-label="{escape(title)}">'
        pictures.append(opening + _NOT_FOR_A_PAGE.sub("", content))
    return "".join(pictures)


def _rendered(draw: Callable[[Figure], None], kind: str, size: tuple[float, float], salt: str) -> bytes:
    """The `salt` makes the ids in an SVG the same on every run, and its own."""
    with matplotlib.rc_context(STYLE | {"svg.hashsalt": salt}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = Figure(figsize=size, layout="constrained")
        draw(figure)
        content = io.BytesIO()
        figure.savefig(content, format=kind, dpi=150, metadata={"Date": None} if kind == "svg" else None)
    return content.getvalue()
