"""`dlr init`: writes a configuration and a workbook to start from."""

import argparse
import os
import secrets
import shlex
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from dlr.base.errors import Fault, InputError
from dlr.io.grid_workbook import starter_workbook
from dlr.texts import DEFAULT_LANGUAGE, language_codes

TOKEN_BYTES = 16
OWNER_ONLY, AS_USUAL = 0o600, 0o666

CONFIGURATION = """\
# After each change, here or in the workbook: dlr check -c dlr.yaml
version: 1

grid_file: grid.xlsx              # your lines, sections, stations and equipment
method: sto                       # or ieee738, cigre601 and others
language: {language:24}# of alarms, the page and reports
# timezone: Europe/Moscow         # of the times that people read; UTC without it

mqtt:
  url: mqtt://127.0.0.1:1883      # readings come on dlr/weather/<station> and dlr/current/<line>

http:
  listen: 127.0.0.1:8080          # the dispatcher's page
  # The page asks for this when an alarm is acknowledged. Keep it secret.
  token: {token}

# Without a database, the results go to a file in the folder `state`.
# influxdb:
#   url: http://127.0.0.1:8086
#   org: grid
#   bucket: dlr                   # give its token in DLR_INFLUXDB__TOKEN
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="made if it does not exist")
    parser.add_argument(
        "--language",
        choices=language_codes(),
        default=DEFAULT_LANGUAGE,
        help=f"of the workbook and the service (default: {DEFAULT_LANGUAGE})",
    )


def run(arguments: argparse.Namespace) -> int:
    config, workbook = arguments.folder / "dlr.yaml", arguments.folder / "grid.xlsx"
    if taken := [path for path in (config, workbook) if os.path.lexists(path)]:
        problem = "already exists, so nothing was written; name another folder"
        raise InputError(*(Fault("", problem, str(path)) for path in taken))
    text = CONFIGURATION.format(language=arguments.language, token=secrets.token_hex(TOKEN_BYTES))
    files = {
        config: (text.encode(), OWNER_ONLY),
        workbook: (starter_workbook(arguments.language), AS_USUAL),
    }
    try:
        arguments.folder.mkdir(parents=True, exist_ok=True)
        _create_all(files)
    except OSError as error:
        place = str(error.filename or arguments.folder)
        raise InputError(Fault("", f"cannot be written: {error.strerror}", place)) from None
    print(f"Wrote {config} and {workbook}.")
    print("Put your own lines in place of the workbook's examples, then run:")
    print(f"  dlr check -c {shlex.quote(str(config))}")
    return 0


def _create_all(files: dict[Path, tuple[bytes, int]]) -> None:
    """Creates every file or none, since a file left behind would refuse the next attempt."""
    with ExitStack() as undo:
        for path, (content, mode) in files.items():
            with open(path, "xb", opener=partial(os.open, mode=mode)) as file:
                undo.callback(path.unlink)
                file.write(content)
        undo.pop_all()
