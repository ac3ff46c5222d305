"""What the native format adds to the model's own declarations."""

FORMAT = 1
"""The newest version of the format that this release reads. A file that states none is in version 1."""

MAX_FORMULA_DEPTH = 90
MAX_NESTING = 200
"""Of lists and mappings in a file: room for the deepest formula, which takes two for each of its levels."""

DEFINITIONS = ("parameters", "components", "house_events", "blocks", "gates", "common_causes")
"""The sections that `include` brings."""

INCLUDE_KEYS = {
    "file": "A path, from the folder of the file that names it.",
    "sheet": "The sheet of a workbook.",
    "encoding": "Of a text file that is not Unicode, such as cp1251.",
    "as": "Puts this and a dot before the names that the file defines.",
    "count": "With 'as', a number of copies of the file. For a parts list, the column of quantities.",
    "age": "For a parts list, the column of ages.",
    "mttr": "For a parts list, the column of mean times to repair.",
    "location": "For a parts list, the column of Weibull locations.",
    "source": "For a parts list, the column that says where the numbers come from.",
}
