"""The switch that opens a running server to the local network."""

import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from ipaddress import IPv4Address

import ifaddr
import segno
from markupsafe import Markup

from grader.errors import InputError

# Adapters that phones can't reach, by the names that the three systems give them.
_VIRTUAL = ("virtual", "vbox", "vmware", "vmnet", "docker", "br-", "virbr", "tun", "tap", "vpn")

Runner = Callable[[list[socket.socket], threading.Event], None]
"""Serves the pages on these sockets until the event is set, and then closes them."""


def own_addresses() -> list[str]:
    """This computer's addresses in its networks, the likeliest for a classroom first."""
    found = []
    for adapter in ifaddr.get_adapters():
        is_virtual = any(word in adapter.nice_name.lower() for word in _VIRTUAL)
        for address in (IPv4Address(each.ip) for each in adapter.ips if each.is_IPv4):
            if not (address.is_loopback or address.is_link_local):
                found.append((is_virtual, not address.is_private, str(address)))
    return list(dict.fromkeys(address for *_, address in sorted(found)))


def qr_code(url: str) -> Markup:
    """The address as an inline SVG."""
    return Markup(segno.make(url, micro=False).svg_inline(omitsize=True, light="#fff"))


class LocalNetwork:
    """Further listeners on the server's port. Shutting them cuts every connection they took."""

    def __init__(self, host: str, port: int, run: Runner, is_always_open: bool) -> None:
        self.is_always_open = is_always_open
        """Whether the server was started on a network's address, which leaves nothing to switch."""
        self._host, self._port, self._run = host, port, run
        self._addresses: list[str] = []
        self._running: tuple[threading.Thread, threading.Event] | None = None
        self._switching = threading.RLock()

    @property
    def urls(self) -> list[str]:
        """Where students reach the pages; empty while the server is closed to them."""
        hosts = self._addresses
        if self.is_always_open:
            hosts = own_addresses() if self._host in ("0.0.0.0", "::") else [self._host]
        return [url_of(host, self._port) for host in hosts]

    @property
    def has_moved(self) -> bool:
        """Whether the computer has lost an address that is listened on, as on another Wi-Fi."""
        return not set(self._addresses) <= set(own_addresses())

    def open(self) -> None:
        with self._switching:
            self.close()
            listeners = []
            for address in own_addresses():
                with suppress(OSError):
                    listeners.append(socket.create_server((address, self._port)))
            if not listeners:
                mend = "Подключите его к сети и повторите."
                raise InputError("у этого компьютера нет свободного адреса в сети", mend)
            self._addresses = [each.getsockname()[0] for each in listeners]
            stop = threading.Event()
            thread = threading.Thread(target=self._run, args=(listeners, stop), daemon=True)
            thread.start()
            self._running = thread, stop

    def close(self) -> None:
        with self._switching:
            if self._running:
                thread, stop = self._running
                stop.set()
                thread.join()
            self._running, self._addresses = None, []


def url_of(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
