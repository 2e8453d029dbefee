"""Server programs for machines without Docker: from PATH, or unpacked from Debian's packages.

Nothing is installed, so this needs no root and starts no system service.
"""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from tests.support.paths import UNPACKED_SERVERS

PACKAGES = {"mosquitto": "mosquitto", "influxd": "influxdb", "promtool": "promtool"}
FORMER_PACKAGES = {"promtool": "prometheus"}
"""Where a program was before it got a package of its own, in Debian 13."""


def find_program(name):
    folders = [UNPACKED_SERVERS / "usr/sbin", UNPACKED_SERVERS / "usr/bin"]
    folders += [*os.get_exec_path(), "/usr/sbin", "/usr/local/sbin"]
    return shutil.which(name, path=os.pathsep.join(map(str, folders)))


def library_environment():
    """Lets an unpacked program find the libraries that were unpacked with it."""
    folders = [*UNPACKED_SERVERS.glob("usr/lib/*-linux-*"), *UNPACKED_SERVERS.glob("lib/*-linux-*")]
    return {"LD_LIBRARY_PATH": os.pathsep.join(map(str, folders))} if folders else {}


def missing_packages(programs):
    return [PACKAGES[program] for program in programs if not find_program(program)]


def unpack(packages):
    """Download the packages, with the dependencies that this machine lacks, into `.servers`."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        # Lists of our own: the system's may be empty or stale, and only root can update them.
        (folder / "lists/partial").mkdir(parents=True)
        _apt(folder, "update")
        packages = [_as_named_here(folder, package) for package in packages]
        plan = _apt(folder, "install", "--simulate", "--no-install-recommends", *packages)
        needed = [line.split()[1] for line in plan.splitlines() if line.startswith("Inst ")]
        _apt(folder, "download", *{*packages, *needed})
        for archive in folder.glob("*.deb"):
            subprocess.run(["dpkg", "-x", archive, folder / "root"], check=True)
        shutil.copytree(
            folder / "root", UNPACKED_SERVERS, dirs_exist_ok=True, ignore=_all_but_programs
        )


def _as_named_here(folder, package):
    if package in FORMER_PACKAGES:
        try:
            _apt(folder, "download", "--print-uris", package)
        except SystemExit:
            return FORMER_PACKAGES[package]
    return package


def _all_but_programs(_folder, names):
    return {"share", "etc", "var", "systemd"}.intersection(names)


def _apt(folder, *arguments):
    options = [
        f"Dir::State::Lists={folder}/lists",
        f"Dir::Cache={folder}",
        "Debug::NoLocking=true",
        "Acquire::Retries=3",
    ]
    command = ["apt-get", *(f"-o{option}" for option in options), *arguments]
    environment = os.environ | {"LC_ALL": "C"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"apt-get {' '.join(arguments)} failed:\n{done.stderr}")
    return done.stdout
