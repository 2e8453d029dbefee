"""deploy/kubernetes on a real API server, under the `restricted` pod security level."""

import json
import re
import shutil
import uuid

import pytest

from tests.support.kubernetes import ApiServer
from tests.support.paths import ROOT

pytestmark = pytest.mark.on_demand

FILES = ROOT / "deploy/kubernetes"
RELEASED = ROOT / "tests/support/kubernetes_618a7ce.yaml"
APPLY = ("apply", "--server-side", "--force-conflicts", "-k")
KIB = 1024


class RefusedError(Exception):
    pass


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with ApiServer(tmp_path_factory.mktemp("kubernetes")) as server:
        yield server


@pytest.fixture
def kubectl(server):
    """Runs in a new namespace. Of a StatefulSet pod security only warns, so a warning fails."""
    name = uuid.uuid4().hex

    def run(*arguments, stdin=None):
        done = server.kubectl("--namespace", name, "--warnings-as-errors", *arguments, stdin=stdin)
        if done.returncode:
            raise RefusedError(done.stderr)
        return done.stdout

    run("create", "namespace", name)
    levels = (f"pod-security.kubernetes.io/{mode}=restricted" for mode in ("enforce", "warn"))
    run("label", "namespace", name, *levels)
    return run


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FILES, tmp_path / "kubernetes")


def get(kubectl, kind, name="dlr"):
    return json.loads(kubectl("get", kind, name, "--output=json"))


def template(kubectl):
    return get(kubectl, "statefulset")["spec"]["template"]


def mounted_files(kubectl):
    (volume,) = (each for each in template(kubectl)["spec"]["volumes"] if each["name"] == "config")
    config_map, secret = volume["projected"]["sources"]
    assert secret["secret"]["name"] == "dlr"
    return get(kubectl, "configmap", config_map["configMap"]["name"])["data"]


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


def test_the_command_tried_here_is_the_one_advised():
    for file in (FILES / "kustomization.yaml", *ROOT.glob("docs/**/*.md")):
        for command in re.findall(r"kubectl (apply.* -k) ", file.read_text()):
            assert command == " ".join(APPLY)
    assert " ".join(APPLY) in (FILES / "kustomization.yaml").read_text()


def test_a_pod_of_the_template_is_admitted_unless_it_may_be_root(kubectl):
    kubectl(*APPLY, FILES)
    kubectl("create", "serviceaccount", "default")  # no controller is there to do either
    spec = template(kubectl)["spec"]
    spec["volumes"].append({"name": "state", "persistentVolumeClaim": {"claimName": "state-dlr-0"}})

    def create(name):
        pod = {"apiVersion": "v1", "kind": "Pod", "metadata": {"name": name}, "spec": spec}
        kubectl("create", "-f", "-", stdin=json.dumps(pod))

    create("dlr-0")
    del spec["securityContext"]["runAsNonRoot"]
    with pytest.raises(RefusedError, match="forbidden: violates PodSecurity"):
        create("dlr-1")


def test_only_a_changed_configuration_changes_the_pod_template(kubectl, folder):
    kubectl(*APPLY, folder)
    first = template(kubectl)
    kubectl(*APPLY, folder)
    assert template(kubectl) == first

    edit(folder / "config/dlr.yaml", "id: L1", "id: L2")
    kubectl(*APPLY, folder)
    assert template(kubectl) != first
    assert mounted_files(kubectl) == {"dlr.yaml": (folder / "config/dlr.yaml").read_text()}
    assert len(kubectl("get", "configmaps", "--output=name").split()) == 2


def test_the_plain_manifest_still_applies_over_the_released_one(kubectl, folder):
    kubectl("apply", "-f", RELEASED)
    first = template(kubectl)
    edit(folder / "dlr.yaml", "id: L1", "id: L2")
    kubectl("apply", "-f", folder / "dlr.yaml")
    assert "id: L2" in mounted_files(kubectl)["dlr.yaml"]
    assert template(kubectl) == first  # which is why it restarts no pod


def test_the_released_statefulset_moves_to_kustomize_and_back(kubectl):
    kubectl("apply", "-f", RELEASED)
    before = get(kubectl, "statefulset")
    with pytest.raises(RefusedError, match='conflicts with "kubectl-client-side-apply"'):
        kubectl("apply", "--server-side", "-k", FILES)
    kubectl(*APPLY, FILES)
    after = get(kubectl, "statefulset")
    assert after["metadata"]["uid"] == before["metadata"]["uid"]
    assert after["spec"]["volumeClaimTemplates"] == before["spec"]["volumeClaimTemplates"]
    assert mounted_files(kubectl) == {"dlr.yaml": (FILES / "config/dlr.yaml").read_text()}

    kubectl("apply", "-f", RELEASED)
    assert template(kubectl) == before["spec"]["template"]


def test_the_number_of_shards_changes_after_a_scale_to_zero(kubectl, folder):
    kubectl(*APPLY, folder)
    kubectl("scale", "statefulset", "dlr", "--replicas=0")
    edit(folder / "dlr.yaml", "replicas: 3", "replicas: 4")
    edit(folder / "dlr.yaml", "$(ORDINAL)/3", "$(ORDINAL)/4")
    kubectl(*APPLY, folder)
    assert get(kubectl, "statefulset")["spec"]["replicas"] == 4


def test_the_files_may_take_1_mib_or_client_side_256_kib(kubectl, folder):
    edit(folder / "kustomization.yaml", "    files:\n", "    files:\n      - config/sections.csv\n")

    def apply(command, total_bytes):
        own_bytes = total_bytes - (folder / "config/dlr.yaml").stat().st_size
        (folder / "config/sections.csv").write_text("x" * own_bytes)
        kubectl(*command, folder)
        assert sum(map(len, mounted_files(kubectl).values())) == total_bytes

    apply(("apply", "-k"), 255 * KIB)
    with pytest.raises(RefusedError, match=r"annotations: Too long.* 262144 bytes"):
        apply(("apply", "-k"), 256 * KIB)
    apply(APPLY, 1024 * KIB)
    with pytest.raises(RefusedError, match=r"Too long.* 1048576 bytes"):
        apply(APPLY, 1024 * KIB + 1)


@pytest.mark.parametrize(
    ("old", "new", "refusal"),
    [
        ("livenessProbe", "livelinessProbe", "field not declared in schema"),
        (
            "\n        app.kubernetes.io/name: dlr",
            "\n        app: dlr",
            "`selector` does not match",
        ),
        ("Escalation: false", "Escalation: true", 'violate PodSecurity "restricted'),
    ],
)
def test_a_bad_manifest_is_refused(kubectl, folder, old, new, refusal):
    edit(folder / "dlr.yaml", old, new)
    with pytest.raises(RefusedError, match=refusal):
        kubectl(*APPLY, folder)
