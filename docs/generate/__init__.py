"""Writes docs/reference/ from the code: `python -m docs.generate`.

A module here makes the page of its name. It only lays out tables: to change a meaning, edit it
beside the thing that it describes.
"""

from pathlib import Path

from docs.generate import catalogue, columns, commands, fields, keys, limits, python, routes

FOLDER = Path(__file__).parents[1] / "reference"
COMMAND = "python -m docs.generate"


def pages() -> dict[Path, str]:
    """The text that each page should have."""
    texts = {}
    for module in (keys, fields, commands, routes, limits, columns, catalogue, python):
        notice = f"*Generated from {module.SOURCE}. Do not edit; run `{COMMAND}`.*"
        name = module.__name__.rpartition(".")[2]
        texts[FOLDER / f"{name}.md"] = "\n\n".join([notice, *module.blocks()]) + "\n"
    return texts
