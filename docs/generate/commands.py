"""Every command and flag. The parsers are walked, as `--help` varies with Python and terminal."""

import argparse
from collections.abc import Iterator
from typing import NamedTuple

from dlr.cli.main import COMMANDS, add_arguments
from dlr.studies.cases.columns import CONDUCTOR_COLUMNS, option_columns
from docs.generate.markdown import code, link, table

SOURCE = "the parsers in `dlr/cli`"
AS_KEYS = {"`conductors`": CONDUCTOR_COLUMNS, "Method options": option_columns()}
"""Flags that mean the same as the keys under these headings."""


class Flag(NamedTuple):
    name: str
    usage: str
    meaning: str


def blocks() -> Iterator[str]:
    parsers = {name: argparse.ArgumentParser(add_help=False) for name in COMMANDS}
    commands_of: dict[Flag, list[str]] = {}
    for name, parser in parsers.items():
        add_arguments(parser, name)
        for flag in _flags(parser):
            commands_of.setdefault(flag, []).append(name)
    shared = {flag: names for flag, names in commands_of.items() if len(names) > 1}

    yield "# Commands"
    yield "Each has `--help`, and exits with status 2 on bad input."
    summaries = ((link(f"`dlr {name}`"), summary) for name, summary in COMMANDS.items())
    yield table(("command", "does"), summaries)
    for name, parser in parsers.items():
        yield f"## `dlr {name}`"
        yield from _command(parser, shared)
    yield "## Shared flags"
    rows = (
        (flag.usage, "all" if names == list(COMMANDS) else ", ".join(names), flag.meaning)
        for flag, names in sorted(shared.items(), key=lambda each: (-len(each[1]), each[1]))
    )
    yield table(("flag", "of", "meaning"), rows)


def _command(parser: argparse.ArgumentParser, shared: dict[Flag, list[str]]) -> Iterator[str]:
    flags = list(_flags(parser))
    if parser.epilog:
        yield f"    {parser.epilog.removeprefix('example: ')}"
    if own := [(flag.usage, flag.meaning) for flag in flags if flag not in shared]:
        yield table(("argument", "meaning"), own)
    names = ", ".join(flag.name for flag in flags if flag in shared)
    yield f"{link('Shared flags')}: {names}."


def _flags(parser: argparse.ArgumentParser) -> Iterator[Flag]:
    actions = parser._actions
    for action in actions:
        if not any(_is_key(action, keys) for keys in AS_KEYS.values()):
            yield _flag(action)
    for heading, keys in AS_KEYS.items():
        if names := [each.option_strings[0] for each in actions if _is_key(each, keys)]:
            keys_link = link(heading, page="keys.md")
            yield Flag(f"those of {keys_link}", code(*names), f"as the keys under {keys_link}")


def _is_key(action: argparse.Action, keys: dict[str, object]) -> bool:
    # A flag that may be repeated is no key: `dlr route --name` is not a conductor's name.
    return action.dest in keys and not isinstance(action.default, list)


def _flag(action: argparse.Action) -> Flag:
    if not action.help:
        raise LookupError(f"Give {action.option_strings or action.dest} a help text")
    value = action.metavar or "|".join(action.choices or ()) or action.dest.upper()
    value = {0: "", "?": f"[{value}]", "*": f"[{value} ...]"}.get(action.nargs, value)
    usage = code(f"{', '.join(action.option_strings)} {value}".strip())
    if action.required and action.nargs != "*":  # which counts as required before Python 3.12
        usage += " **required**"
    name = code(action.option_strings[-1] if action.option_strings else action.metavar)
    return Flag(name, usage, (action.help % vars(action)).replace("*", r"\*"))
