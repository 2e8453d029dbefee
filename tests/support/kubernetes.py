"""A real etcd and kube-apiserver on loopback. They admit or refuse objects, but run no pod."""

import secrets
import subprocess

import trustme
import yaml

from tests.support.runners import Process
from tests.support.servers import HOST, TIMEOUT_S, free_port, require_program
from tests.support.waiting import wait_until


class ApiServer:
    """Runs within a `with` block. Its kubectl sees no kubeconfig but its own."""

    def __init__(self, folder):
        for program in ("etcd", "kube-apiserver", "kubectl"):
            require_program(program)
        self._folder = folder
        port = free_port()
        store_url, peer_url = (f"http://{HOST}:{free_port()}" for _ in range(2))
        self._write_credentials(f"https://{HOST}:{port}")
        store_flags = [
            "--data-dir=etcd",
            f"--listen-client-urls={store_url}",
            f"--advertise-client-urls={store_url}",
            f"--listen-peer-urls={peer_url}",
            f"--initial-advertise-peer-urls={peer_url}",
            f"--initial-cluster=default={peer_url}",
        ]
        server_flags = [
            f"--etcd-servers={store_url}",
            f"--bind-address={HOST}",
            f"--secure-port={port}",
            f"--advertise-address={HOST}",
            "--endpoint-reconciler-type=none",  # the others refuse to advertise loopback
            "--tls-cert-file=server.pem",
            "--tls-private-key-file=server.pem",
            "--token-auth-file=tokens.csv",
            "--authorization-mode=RBAC",
            f"--service-account-issuer=https://{HOST}:{port}",
            "--service-account-key-file=server.pem",
            "--service-account-signing-key-file=server.pem",
        ]
        self._processes = [
            Process("etcd", store_flags, folder),
            Process("kube-apiserver", server_flags, folder),
        ]

    def __enter__(self):
        try:
            for process in self._processes:
                process.start()
            wait_until(self._is_ready, 2 * TIMEOUT_S, what="kube-apiserver")
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_exception):
        for process in reversed(self._processes):
            process.stop()

    def kubectl(self, *arguments, stdin=None):
        command = [require_program("kubectl"), f"--kubeconfig={self._folder}/kubeconfig"]
        return subprocess.run(
            [*command, *arguments],
            env={"HOME": str(self._folder)},
            input=stdin,
            capture_output=True,
            text=True,
        )

    def _is_ready(self):
        for process in self._processes:
            process.check_alive()
        return self.kubectl("get", "--raw=/readyz").returncode == 0

    def _write_credentials(self, url):
        authority, token = trustme.CA(), secrets.token_hex()
        authority.cert_pem.write_to_path(self._folder / "ca.pem")
        key_and_certificate = authority.issue_cert(HOST).private_key_and_cert_chain_pem
        key_and_certificate.write_to_path(self._folder / "server.pem")
        (self._folder / "tokens.csv").write_text(f"{token},test,test,system:masters\n")
        cluster = {"server": url, "certificate-authority": "ca.pem"}
        kubeconfig = {
            "clusters": [{"name": "test", "cluster": cluster}],
            "users": [{"name": "test", "user": {"token": token}}],
            "contexts": [{"name": "test", "context": {"cluster": "test", "user": "test"}}],
            "current-context": "test",
        }
        (self._folder / "kubeconfig").write_text(yaml.safe_dump(kubeconfig))
