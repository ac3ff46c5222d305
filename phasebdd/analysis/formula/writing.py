"""A formula as Python and as LaTeX. Both are ASCII, and users' names are always escaped."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

from phasebdd.analysis.formula.terms import Sum, Symbol, spell
from phasebdd.model.text.wording import printable

if TYPE_CHECKING:
    from phasebdd.analysis.formula.expressions import PseudoComponent

_PYTHON = '''\
"""Exact expressions for a phased mission, written by phasebdd."""

# Mission: {title}
# For each pseudo-component, the chances that it works and fails, given that it is reached.
PSEUDO_COMPONENTS = {{
{rows}
}}


def evaluate(reliabilities=None, unreliabilities=None):
    """The results. Each argument maps pseudo-components to other chances, which may be arrays or symbols."""
    R = {{name: works for name, (works, _) in PSEUDO_COMPONENTS.items()}}
    Q = {{name: fails for name, (_, fails) in PSEUDO_COMPONENTS.items()}}
    for changes, given, complement in ((reliabilities, R, Q), (unreliabilities, Q, R)):
        for name, chance in (changes or {{}}).items():
            if name not in given:
                raise KeyError(name)
            given[name], complement[name] = chance, 1 - chance
{terms}    return {{
{results}
    }}


if __name__ == "__main__":
    for result, value in evaluate().items():
        print(result, "=", value)
'''

_LATEX = r"""\documentclass{article}
\usepackage[margin=1.5cm]{geometry}
\usepackage{array,longtable}
\newcolumntype{P}[1]{>{\raggedright\arraybackslash}p{#1}}
\begin{document}
\raggedright
\section*{%(title)s}
%(equations)s
\section*{Pseudo-components}
$R$ is the chance of surviving the interval, given that it is reached, and $Q = 1 - R$.

\footnotesize
\begin{longtable}{P{2.4cm}P{2.4cm}P{4.2cm}P{1.8cm}P{2.4cm}P{1.8cm}}
Symbol & Component & Interval & $R$ & $Q$ & Unconditional \\ \hline
\endhead
%(rows)s
\end{longtable}
\end{document}
"""

_ACCENTS = {
    "\u0300": "`",
    "\u0301": "'",
    "\u0302": "^",
    "\u0303": "~",
    "\u0308": '"',
    "\u030c": "v",
    "\u0327": "c",
}


def as_python(
    title: str, parts: Mapping[int, PseudoComponent], named: Sequence[Sum], results: Mapping[str, Sum]
) -> str:
    def name(symbol: Symbol) -> str:
        letter, number = symbol
        return f"T{number}" if letter == "T" else f'{letter}["{parts[number].symbol}"]'

    rows = (
        f'    "{part.symbol}": ({part.conditional_reliability!r}, {part.conditional_unreliability!r}),'
        f"  # {part.span.subject(ascii)}, {part.span.interval(ascii)};"
        f" unconditional {part.unconditional_reliability!r}"
        for part in parts.values()
    )
    return _PYTHON.format(
        title=ascii(title),
        rows="\n".join(rows),
        terms="".join(
            f"    T{number} = {spell(term, name, ' * ')}\n" for number, term in enumerate(named, 1)
        ),
        results="\n".join(f'        "{key}": {spell(term, name, " * ")},' for key, term in results.items()),
    )


def as_latex(
    title: str,
    parts: Mapping[int, PseudoComponent],
    named: Sequence[Sum],
    results: Mapping[str, Sum],
    values: Mapping[str, float],
) -> str:
    def name(symbol: Symbol) -> str:
        letter, number = symbol
        if letter == "T":
            return f"T_{{{number}}}"
        return rf"{letter}_{{\mathrm{{{_escaped(parts[number].stem)}}},{parts[number].number}}}"

    equations = [
        _equation(rf"\mathrm{{{_escaped(key)}}}", term, name, rf" \approx {_number(values[key])}")
        for key, term in results.items()
    ]
    equations += (_equation(f"T_{{{number}}}", term, name) for number, term in enumerate(named, 1))
    rows = []
    for variable, part in parts.items():
        figures = part.conditional_reliability, part.conditional_unreliability, part.unconditional_reliability
        cells = f"${name(Symbol('R', variable))}$", part.span.subject(_typed), part.span.interval(_typed)
        rows.append(" & ".join((*cells, *(f"${_number(figure)}$" for figure in figures))) + r" \\")
    heading = _typed(title) if title else "Expressions"
    return _LATEX % {"title": heading, "equations": "\n".join(equations), "rows": "\n".join(rows)}


def _equation(left: str, term: Sum, name: Callable[[Symbol], str], ending: str = "") -> str:
    """In running text, where TeX breaks a long line at its operators."""
    right = spell(term, name, r" \cdot ")
    return rf"\hangindent=2em ${left} = {right}{ending}$\par\smallskip"


def _number(value: float) -> str:
    mantissa, _, exponent = f"{value:.9g}".partition("e")
    return rf"{mantissa} \cdot 10^{{{int(exponent)}}}" if exponent else mantissa


def _typed(text: str) -> str:
    return rf"\texttt{{{_escaped(printable(text))}}}"


def _escaped(text: str) -> str:
    return "".join(map(_character, text))


def _character(character: str) -> str:
    """What plain pdfLaTeX has no glyph for is shown by its code point."""
    if character.isascii():
        if character.isalnum() or character in " .,:;()+-=/":
            return character
        return f"\\{character}" if character in "_&%$#" else rf"\symbol{{{ord(character)}}}"
    parted = unicodedata.normalize("NFD", character)
    letter, mark = parted[0], parted[1:]
    if letter.isascii() and letter.isalpha() and mark in _ACCENTS:
        return f"\\{_ACCENTS[mark]}{{{letter}}}"
    return f"(U+{ord(character):04X})"
