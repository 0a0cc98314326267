"""Listening sockets, and the options of accepted ones."""

import errno
import resource
import socket
from contextlib import ExitStack, suppress

from service.base import AdjournError

_BACKLOG = 4096
_NOT_HERE = (errno.EADDRNOTAVAIL, errno.EAFNOSUPPORT)
_FILES_FOR_OURSELVES = 100
_SEND_BUFFER = 65_536
# A peer that has vanished is found out in about a minute, whether or not we have data for it.
_KEEPALIVE = {
    "TCP_KEEPIDLE": 30,
    "TCP_KEEPALIVE": 30,
    "TCP_KEEPINTVL": 10,
    "TCP_KEEPCNT": 3,
    "TCP_USER_TIMEOUT": 60_000,
}
# Linux goes by TCP_USER_TIMEOUT and not by the count, so there these end no connection.
_HASTY_KEEPALIVE = {"TCP_KEEPINTVL": 1, "TCP_KEEPCNT": 2, "TCP_KEEPIDLE": 1, "TCP_KEEPALIVE": 1}


def _those_known(options: dict[str, int]) -> list[tuple[int, int]]:
    return [(getattr(socket, name), n) for name, n in options.items() if hasattr(socket, name)]


_TCP_OPTIONS = _those_known({"TCP_NODELAY": 1} | _KEEPALIVE)


def listen(name: str, host: str, port: int, stack: ExitStack) -> list[socket.socket]:
    """Returns a socket for each address of the host, all on one port."""
    sockets: list[socket.socket] = []
    try:
        found = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)
        addresses = list(dict.fromkeys((each[0], each[4]) for each in found))
        for family, address in addresses:
            try:
                sockets.append(_listen_at(family, (address[0], port, *address[2:]), stack))
                port = sockets[-1].getsockname()[1]
            except OSError as error:
                # `localhost` stands for ::1 even in a container that has no IPv6.
                if error.errno not in _NOT_HERE or (not sockets and address == addresses[-1][1]):
                    raise
    except (OSError, UnicodeError) as error:
        reason = getattr(error, "strerror", "not a host name")
        raise AdjournError(
            f"cannot listen for {name} on {endpoint(host, port)}: {reason}"
        ) from None
    return sockets


def _listen_at(family: int, address: tuple[object, ...], stack: ExitStack) -> socket.socket:
    sock = stack.enter_context(socket.socket(family))
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    if family == socket.AF_INET6:
        sock.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, address[0] != "::")
    sock.bind(address)
    sock.listen(_BACKLOG)
    sock.setblocking(False)
    return sock


def endpoint(host: str, port: int) -> str:
    return f"[{host.strip('[]')}]:{port}" if ":" in host else f"{host}:{port}"


def tune(sock: socket.socket) -> None:
    sock.setblocking(False)
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    # Left to itself the kernel would hold megabytes for a client that does not read.
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER)
    for option, value in _TCP_OPTIONS:
        sock.setsockopt(socket.IPPROTO_TCP, option, value)


def hasten_keepalives(sock: socket.socket) -> None:
    """Sends one a second, until the socket is tuned again."""
    for option, value in _those_known(_HASTY_KEEPALIVE):
        sock.setsockopt(socket.IPPROTO_TCP, option, value)


def make_room_for(connections: int) -> int:
    """Raise the limit on open files. Returns how many connections fit beside the database's."""
    wanted = connections + _FILES_FOR_OURSELVES
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY or soft >= wanted:
        return connections
    with suppress(ValueError, OSError):
        raised = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
        resource.setrlimit(resource.RLIMIT_NOFILE, (raised, hard))
        soft = raised
    return max(soft - _FILES_FOR_OURSELVES, soft // 2)
