"""paho's client, set up from our settings, and aware of when it was not listening."""

import select
import ssl
import time

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode

from dlr.errors import Fault, InputError
from dlr.settings.connections import Mqtt
from dlr.settings.tls import tls_context

LONGEST_RETRY_DELAY_S = 5
LONG_PAUSE_S = 15.0


class WatchfulClient(Client):
    """What is sent while the process is paused waits in the socket, and would seem just to come."""

    def __init__(self, settings: Mqtt) -> None:
        super().__init__(CallbackAPIVersion.VERSION2, client_id=settings.client_id)
        self.begin_listening()
        # Otherwise an exception in a callback ends the network thread, while we look connected.
        self.suppress_exceptions = True
        self.reconnect_delay_set(1, LONGEST_RETRY_DELAY_S)
        if settings.username is not None:
            password = settings.password.get_secret_value() if settings.password else None
            self.username_pw_set(settings.username, password)
        if settings.uses_tls:
            try:
                context = tls_context(settings.ca_file, settings.cert_file, settings.key_file)
            except InputError as error:
                faults = (Fault(f"mqtt.{fault.key}", fault.problem) for fault in error.faults)
                raise InputError(*faults) from None
            self.tls_set_context(context)

    @property
    def catching_up(self) -> bool:
        """From a long pause until all that waited has been read."""
        return self._behind or time.monotonic() - self._listened_at_s > LONG_PAUSE_S

    def begin_listening(self) -> None:
        """For each new connection, in which nothing can have waited."""
        self._behind, self._listened_at_s = False, time.monotonic()

    def loop_misc(self) -> MQTTErrorCode:
        """The network loop calls this after each read, and every second when there is none."""
        self._behind = self.catching_up and self._has_unread_bytes()
        self._listened_at_s = time.monotonic()
        return super().loop_misc()

    def _has_unread_bytes(self) -> bool:
        connection = self.socket()
        if isinstance(connection, ssl.SSLSocket) and connection.pending():
            return True
        try:
            return connection is not None and bool(select.select([connection], [], [], 0)[0])
        except (OSError, ValueError):  # closed meanwhile
            return False
