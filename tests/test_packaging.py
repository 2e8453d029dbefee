"""The package works outside the checkout, with nothing but what it declares.

Its dependencies are linked in from the tests' own environment, so no network is needed.
"""

import ast
import json
import os
import re
import signal
import subprocess
import sys
import tomllib
import venv
from importlib import metadata

import httpx
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.paths import ROOT
from tests.support.servers import free_port
from tests.support.waiting import wait_until

PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
RUNTIME = PYPROJECT["project"]["dependencies"]
DEMO = PYPROJECT["project"]["optional-dependencies"]["demo"]
DASK = PYPROJECT["project"]["optional-dependencies"]["dask"]
IEC104 = PYPROJECT["project"]["optional-dependencies"]["iec104"]
IEC104_PEER = PYPROJECT["dependency-groups"]["iec104-peer"]
DEVELOPMENT = PYPROJECT["dependency-groups"]["dev"]
BENCHMARK = PYPROJECT["dependency-groups"]["benchmark"]
BUILD = PYPROJECT["build-system"]["requires"]
SECTION = {"id": "s1", "conductor": "AC 240/32", "stations": ["w"], "latitude": 55, "longitude": 37}
UPLOT_FILES = {"uPlot.iife.js": "var uPlot", "uPlot.min.css": ".uplot", "LICENSE": "Leon Sorokin"}


def clean_environment(**variables):
    """Without what could lead Python back to the checkout, or git to its repository."""
    dropped = ("PYTHONPATH", "GIT_", "DLR_")
    return {name: v for name, v in os.environ.items() if not name.startswith(dropped)} | variables


def run(*command, cwd, status=0, **variables):
    environment = clean_environment(**variables)
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def link_distributions(requirements, folder, extras=()):
    """Make what pip would install for `requirements` appear in `folder`."""
    for requirement in map(Requirement, requirements):
        marker = requirement.marker
        if marker and not any(marker.evaluate({"extra": extra}) for extra in ("", *extras)):
            continue
        distribution = metadata.distribution(requirement.name)
        for name in {file.parts[0] for file in distribution.files} - {"..", "__pycache__"}:
            if not (folder / name).exists():
                (folder / name).symlink_to(distribution.locate_file(name))
        link_distributions(distribution.requires or [], folder, requirement.extras)


def built_wheel(folder):
    """Built from the source archive, so that is proved complete too."""
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT, cwd=folder)
    (wheel,) = folder.glob("*.whl")
    return wheel


def git_url(folder):
    """A new repository with the working tree's files, less those that git ignores."""
    repository = folder / "dlr.git"
    own_config = {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}
    run("git", "init", "--bare", repository, cwd=folder, **own_config)
    git = ["git", f"--git-dir={repository}", f"--work-tree={ROOT}"]
    run(*git, "add", ".", cwd=ROOT, **own_config)
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    run(*git, *author, "commit", "--message=Snapshot", cwd=ROOT, **own_config)
    return f"git+{repository.as_uri()}"


@pytest.fixture(scope="module", params=[built_wheel, git_url])
def installed_dlr(request, tmp_path_factory):
    """The `dlr` program of a new environment, installed without extras."""
    folder = tmp_path_factory.mktemp(request.param.__name__)
    venv.create(folder / "venv", symlinks=True)
    backend = tmp_path_factory.mktemp("backend")
    link_distributions(BUILD, backend)
    run(
        *(sys.executable, "-m", "pip", "--python", folder / "venv/bin/python", "install"),
        *("--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"),
        request.param(folder),
        cwd=folder,
        PYTHONPATH=str(backend),
    )
    (site_packages,) = folder.glob("venv/lib/*/site-packages")
    (installed,) = metadata.distributions(name="dlr", path=[str(site_packages)])
    link_distributions(installed.requires, site_packages)
    return folder / "venv/bin/dlr"


def test_installed_rate_gives_the_worked_value(installed_dlr, tmp_path):
    done = run(
        *(installed_dlr, "rate", "--conductor", "AC 240/32", "--air-temperature-c", "25"),
        *("--wind-speed-ms", "2", "--attack-angle-deg", "45", "--solar-flux-wm2", "0"),
        *("--format", "json"),
        cwd=tmp_path,
    )
    (case,) = json.loads(done.stdout)
    assert case["admissible_current_a"] == pytest.approx(890.7, abs=0.1)


def test_installed_service_serves_charts_and_stops_cleanly(installed_dlr, mosquitto, tmp_path):
    address = f"127.0.0.1:{free_port()}"
    settings = {
        "interval_s": 1,
        "mqtt": {"url": mosquitto.url},
        "http": {"listen": address},
        "stations": [{"id": "w"}],
        "lines": [{"id": "L1", "sections": [SECTION]}],
    }
    (tmp_path / "dlr.yaml").write_text(json.dumps(settings))
    ratings = mosquitto.subscribe("dlr/rating/L1")

    def healthy():
        assert service.poll() is None, "the service ended by itself"
        try:
            return httpx.get(f"http://{address}/healthz", trust_env=False).is_success
        except httpx.TransportError:
            return False

    command = [installed_dlr, "run", "-c", "dlr.yaml"]
    with subprocess.Popen(command, cwd=tmp_path, env=clean_environment()) as service:
        try:
            wait_until(healthy, timeout_s=90, what="/healthz")
            wait_until(lambda: ratings.messages, what="a rating")
            for name, text in UPLOT_FILES.items():
                assert text in httpx.get(f"http://{address}/uplot/{name}", trust_env=False).text
            service.send_signal(signal.SIGTERM)
            assert service.wait(timeout=30) == 0
        finally:
            service.kill()


def test_demo_without_its_extra_says_what_to_install(installed_dlr, tmp_path):
    done = run(installed_dlr, "demo", "--duration", "1", cwd=tmp_path, status=2)
    assert "[demo]" in done.stderr
    assert "Traceback" not in done.stderr


def test_iec104_without_its_extra_says_what_to_install(installed_dlr, tmp_path):
    settings = {
        "iec104": {"server": {"listen": f"127.0.0.1:{free_port()}"}},
        "stations": [{"id": "w"}],
        "lines": [{"id": "L1", "sections": [SECTION]}],
    }
    (tmp_path / "dlr.yaml").write_text(json.dumps(settings))
    done = run(installed_dlr, "check", "-c", "dlr.yaml", cwd=tmp_path, status=2)
    assert "dlr[iec104]" in done.stderr
    assert "Traceback" not in done.stderr


def locked_versions(file_name):
    """Pairs of name and version; a name recurs where Python versions need different ones."""
    pins = re.findall(r"^([\w.-]+)==(\S+)", (ROOT / file_name).read_text(), re.MULTILINE)
    return {(canonicalize_name(name), version) for name, version in pins}


@pytest.mark.parametrize(
    ("file_name", "declared"),
    [
        ("requirements.lock", RUNTIME + DEMO),
        ("requirements-dev.lock", DEVELOPMENT + BUILD),
        ("requirements-iec104.lock", IEC104),
        ("requirements-iec104-peer.lock", IEC104_PEER),
    ],
)
def test_lock_meets_what_the_project_declares(file_name, declared):
    locked = locked_versions(file_name)
    for requirement in map(Requirement, declared):
        versions = [v for name, v in locked if name == canonicalize_name(requirement.name)]
        assert versions, f"{requirement} is not locked: run `make lock`"
        assert all(version in requirement.specifier for version in versions), "run `make lock`"
    assert "://" not in (ROOT / file_name).read_text(), "a lock must work with any package index"


def test_the_runtime_does_not_bring_ipython():
    assert "ipython" not in dict(locked_versions("requirements.lock"))


def imported_modules(path):
    """The top-level names of a file's imports, with those that it imports by a literal name."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        match node:
            case ast.Import(names=aliases):
                yield from (alias.name.partition(".")[0] for alias in aliases)
            case ast.ImportFrom(module=name, level=0):
                yield name.partition(".")[0]
            case ast.Call(func=function, args=[ast.Constant(value=str(name)), *_]):
                if ast.unparse(function).endswith(("import_module", "importorskip")):
                    yield name.partition(".")[0]


@pytest.mark.parametrize(
    ("pattern", "declared"),
    [
        ("dlr/**/*.py", RUNTIME + DEMO + DASK + IEC104),
        ("tests/**/*.py", RUNTIME + DEMO + DEVELOPMENT + IEC104_PEER),
        ("benchmarks/**/*.py", RUNTIME + DEMO + DEVELOPMENT + BENCHMARK),
        ("deploy/**/*.py", RUNTIME + DEVELOPMENT),
        ("hatch_build.py", BUILD),
    ],
)
def test_every_imported_package_is_declared(pattern, declared):
    names = {canonicalize_name(Requirement(each).name) for each in declared}
    # Where hat-drivers has no wheel, nothing installed says who provides `hat`.
    providers = {"hat": ["hat-drivers"], **metadata.packages_distributions()}
    needs_no_package = {
        *sys.stdlib_module_names,
        "dlr",
        "dlr_grafana",
        "docs",
        "tests",
        "benchmarks",
    }
    paths = list(ROOT.glob(pattern))
    undeclared = {
        f"{module} in {path.relative_to(ROOT)}"
        for path in paths
        for module in set(imported_modules(path)) - needs_no_package
        if names.isdisjoint(map(canonicalize_name, providers.get(module, [module])))
    }
    assert paths
    assert not undeclared, "declare these in pyproject.toml, and run `make lock`"


def test_tests_run_on_the_versions_that_ship():
    assert locked_versions("requirements.lock") <= locked_versions("requirements-dev.lock")


def test_the_locks_of_the_image_agree_and_hold_no_gpl_peer():
    runtime, extra = (
        locked_versions("requirements.lock"),
        locked_versions("requirements-iec104.lock"),
    )
    shared = dict(runtime).keys() & dict(extra).keys()
    assert {pin for pin in extra if pin[0] in shared} <= runtime
    assert "c104" not in dict(runtime | extra)
    assert "-r requirements-iec104.lock" in (ROOT / "Dockerfile").read_text()
