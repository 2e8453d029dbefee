"""Two ways to run a server that a test can stop and start again: a process and a container."""

import contextlib
import functools
import os
import subprocess

from tests.support import debian


@functools.cache
def docker_runs():
    import docker

    try:
        with contextlib.closing(docker.from_env(timeout=10)) as client:
            return client.ping()
    except (docker.errors.DockerException, OSError):
        return False


class Process:
    def __init__(self, program, arguments, folder, environment=None):
        self._command = [debian.find_program(program), *arguments]
        self._folder = folder
        self._environment = os.environ | debian.library_environment() | (environment or {})
        self._log = folder / f"{program}.log"
        self._process = None

    def start(self):
        with self._log.open("ab") as log:
            self._process = subprocess.Popen(
                self._command, cwd=self._folder, env=self._environment, stdout=log, stderr=log
            )

    @property
    def pid(self):
        return self._process.pid

    def check_alive(self):
        assert self._process.poll() is None, f"{self._command} ended:\n{self._log.read_text()}"

    def stop(self):
        if self._process is None:
            return
        self._process.terminate()
        try:
            self._process.wait(timeout=10)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    remove = stop

    def kill(self):
        self._process.kill()
        self._process.wait()


class Container:
    def __init__(self, image, inner_port, port, command=None, environment=None):
        from testcontainers.core.container import DockerContainer

        self._container = DockerContainer(image, command=command, env=environment)
        # A port of our choice outlives a restart; `with_bind_ports` cannot keep it on loopback.
        self._container.ports[f"{inner_port}/tcp"] = ("127.0.0.1", port)
        self._created = None

    def start(self):
        if self._created is None:
            self._created = self._container.start().get_wrapped_container()
        else:
            self._created.start()

    @property
    def pid(self):
        return self._created.attrs["State"]["Pid"]

    def check_alive(self):
        self._created.reload()
        assert self._created.status != "exited", self._created.logs().decode()

    def stop(self):
        self._created.stop()

    def kill(self):
        self._created.kill()

    def remove(self):
        self._container.stop()
