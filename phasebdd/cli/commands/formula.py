"""`phasebdd formula`."""

from enum import StrEnum
from typing import Annotated

import typer

from phasebdd.cli import console, options


class Language(StrEnum):
    TEXT = "text"
    LATEX = "latex"
    PYTHON = "python"


def command(
    job: options.Job,
    language: Annotated[
        Language, typer.Option("--format", case_sensitive=False, help="How to write the expressions.")
    ] = Language.TEXT,
    failure: Annotated[
        bool, typer.Option("--failure", help="Give the unreliability and the crew's loss instead.")
    ] = False,
    as_json: options.AsJson = False,
) -> None:
    """Write mission success and crew safety as expressions."""
    from phasebdd.analysis.formula.expressions import Formula, formula
    from phasebdd.report.terminal.formula import formula_text

    write = {Language.TEXT: formula_text, Language.LATEX: Formula.latex, Language.PYTHON: Formula.python}
    with job.loaded() as mission:
        found = formula(mission, failure=failure)
        document = found.to_dict() if as_json else {}
        source = "" if as_json and language is Language.TEXT else write[language](found)
    if as_json:
        console.write_json(document | ({language.value: source} if source else {}))
    else:
        console.write(source.rstrip("\n"))
    console.warn(found.warnings)
