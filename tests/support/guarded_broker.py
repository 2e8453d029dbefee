"""A real Mosquitto with an access list and a database, and a front that knows no MQTT 5."""

import getpass
import os
import select
import signal
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress

from tests.support.runners import Process
from tests.support.servers import HOST, Mosquitto, require_program
from tests.support.waiting import wait_until

EVERYTHING = ("readwrite #",)
REFUSED_VERSION = b"\x20\x02\x00\x01"
"""MQTT 3.1.1, 3.2.2.3."""


class GuardedMosquitto(Mosquitto):
    """Always a process, as it is signalled. A rule is what follows `topic` in an access list."""

    def __init__(self, folder, rules=EVERYTHING, options=""):
        require_program(self.program)
        super().__init__(folder)
        self._folder = folder
        self._write(rules)
        (folder / "guarded.conf").write_text(
            f"listener {self.port} {HOST}\nuser {getpass.getuser()}\nallow_anonymous true\n"
            f"set_tcp_nodelay true\nacl_file acl\npersistence true\n{options}\n"
        )
        self._runner = Process(self.program, ["-c", "guarded.conf"], folder)

    def allow(self, *rules):
        self._write(rules)
        os.kill(self.pid, signal.SIGHUP)

    def save(self):
        os.kill(self.pid, signal.SIGUSR1)
        wait_until((self._folder / "mosquitto.db").exists)

    def retained(self, topic):
        """Payloads by topic. With QoS 0 they come before the answer to a later request."""
        subscription = self.subscribe("no/such/topic")
        subscription.add(topic)
        subscription.add("no/such/topic")
        return {each.topic: each.payload for each in subscription.messages if each.retain}

    def _write(self, rules):
        (self._folder / "acl").write_text("".join(f"topic {rule}\n" for rule in rules))


@contextmanager
def without_mqtt5(broker, answer=REFUSED_VERSION):
    """The address of a relay to the broker that answers MQTT 5 with `answer`, and hangs up."""

    class Relay(socketserver.BaseRequestHandler):
        def handle(self):
            if b"MQTT\x05" in self.request.recv(64, socket.MSG_PEEK):
                self.request.recv(4096)
                self.request.sendall(answer)
                return
            with socket.create_connection((HOST, broker.port)) as far, suppress(OSError):
                other = {far: self.request, self.request: far}
                while data := (ready := select.select(other, [], [])[0][0]).recv(4096):
                    other[ready].sendall(data)

    with socketserver.ThreadingTCPServer((HOST, 0), Relay) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield f"mqtt://{HOST}:{server.server_address[1]}"
        finally:
            server.shutdown()
