"""The Kubernetes manifest: its schemas, and what a schema cannot see."""

import re
from pathlib import Path

import kubernetes_validate
import pytest
import yaml

from dlr.settings import load_settings

ROOT = Path(__file__).parents[1]
DOCUMENTS = {
    document["kind"]: document
    for document in yaml.safe_load_all((ROOT / "deploy/kubernetes/dlr.yaml").read_text())
}
SET = DOCUMENTS["StatefulSet"]["spec"]
POD = SET["template"]["spec"]
[CONTAINER] = POD["containers"]
MOUNTS = {mount["name"]: mount["mountPath"] for mount in CONTAINER["volumeMounts"]}


@pytest.mark.parametrize("version", ["1.28", "1.35"])
@pytest.mark.parametrize("kind", ["ConfigMap", "Service", "StatefulSet"])
def test_it_fits_the_schema_and_a_misspelt_key_would_not(kind, version):
    kubernetes_validate.validate(DOCUMENTS[kind], version, strict=True)
    with pytest.raises(kubernetes_validate.ValidationError):
        kubernetes_validate.validate(DOCUMENTS[kind] | {"spek": {}}, version, strict=True)


def test_selectors_find_the_pods():
    labels = SET["template"]["metadata"]["labels"]
    assert SET["selector"]["matchLabels"] == DOCUMENTS["Service"]["spec"]["selector"] == labels
    assert SET["serviceName"] == DOCUMENTS["Service"]["metadata"]["name"]


def test_the_shard_is_the_pods_ordinal_of_all_the_replicas():
    [variable] = CONTAINER["env"]
    assert CONTAINER["args"][-2:] == ["--shard", f"$({variable['name']})/{SET['replicas']}"]
    assert "apps.kubernetes.io/pod-index" in variable["valueFrom"]["fieldRef"]["fieldPath"]


def test_mounts_ports_and_user_agree_with_the_image():
    image = (ROOT / "Dockerfile").read_text()
    [claim] = (each["metadata"]["name"] for each in SET["volumeClaimTemplates"])
    assert MOUNTS.keys() == {claim, *(volume["name"] for volume in POD["volumes"])}
    assert re.search(r"DLR_STATE_DIR=(\S+)", image)[1] == MOUNTS[claim]
    assert f"LISTEN=0.0.0.0:{CONTAINER['ports'][0]['containerPort']}" in image
    assert f"USER {POD['securityContext']['runAsUser']}" in image


def test_both_ways_to_apply_start_from_the_same_configuration():
    in_a_file = (ROOT / "deploy/kubernetes/config/dlr.yaml").read_text()
    assert yaml.safe_load(in_a_file) == yaml.safe_load(DOCUMENTS["ConfigMap"]["data"]["dlr.yaml"])


def test_the_mounted_configuration_loads_with_its_secrets(tmp_path):
    [_, secret] = POD["volumes"][0]["projected"]["sources"]
    files = DOCUMENTS["ConfigMap"]["data"] | {
        item["path"]: item["key"] for item in secret["secret"]["items"]
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    settings = load_settings(tmp_path / Path(CONTAINER["args"][2]).relative_to(MOUNTS["config"]))
    secrets = (settings.mqtt.password, settings.influxdb.token, settings.http.token)
    assert [each.get_secret_value() for each in secrets] == [
        *("mqtt-password", "influxdb-token", "http-token")
    ]
