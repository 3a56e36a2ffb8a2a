"""Two containers, made of network and host-name namespaces, and a link between them that delays each packet.

The link is a relay between two TUN devices, since many kernels for containers and CI have no netem.
"""

import collections
import contextlib
import fcntl
import os
import select
import struct
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from .common import shell

SUBNET = "10.213.0.0/30"
ADDRESSES = ("10.213.0.1", "10.213.0.2")
PACKET_BYTES = 65000
TUNSETIFF, IFF_TUN, IFF_NO_PI = 0x400454CA, 0x0001, 0x1000


def relay(devices: list[int], delay: float, stop: threading.Event) -> None:
    # The ranks spin while they wait, and would keep the relay from its core.
    with contextlib.suppress(OSError):
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(1))
    queue: collections.deque[tuple[float, int, bytes]] = collections.deque()
    while not stop.is_set():
        pause = max(0, queue[0][0] - time.perf_counter()) if queue else 0.1
        for device in select.select(devices, [], [], pause)[0]:
            queue.append((time.perf_counter() + delay, devices[1 - devices.index(device)], os.read(device, 1 << 16)))
        while queue and queue[0][0] <= time.perf_counter():
            os.write(*queue.popleft()[1:])


@contextlib.contextmanager
def launcher(delay: float, folder: Path) -> Iterator[list[str]]:
    """The start of a command that runs one rank in each container. The link is their only route."""
    names = [f"euler{os.getpid()}{end}" for end in "ab"]
    with contextlib.ExitStack() as stack:
        devices = []
        for name, address in zip(names, ADDRESSES, strict=True):
            shell("ip", "netns", "add", name)
            stack.callback(shell, "ip", "netns", "delete", name)
            devices.append(os.open("/dev/net/tun", os.O_RDWR))
            stack.callback(os.close, devices[-1])
            fcntl.ioctl(devices[-1], TUNSETIFF, struct.pack("16sH22x", name.encode(), IFF_TUN | IFF_NO_PI))
            shell("ip", "link", "set", name, "netns", name)
            shell("ip", "-netns", name, "address", "add", f"{address}/30", "dev", name)
            shell("ip", "-netns", name, "link", "set", name, "mtu", PACKET_BYTES, "up")
            shell("ip", "-netns", name, "link", "set", "lo", "up")
        stop = threading.Event()
        thread = threading.Thread(target=relay, args=(devices, delay, stop))
        thread.start()
        stack.callback(thread.join)
        stack.callback(stop.set)

        # mpirun calls it as it would ssh, with a host and a command.
        agent = folder / "enter-worker"
        agent.write_text(f'#!/bin/sh\nshift\nexec ip netns exec {names[1]} unshare --uts sh -c "hostname worker; $*"\n')
        agent.chmod(0o755)
        options = {
            "plm_rsh_agent": agent,
            "btl": "self,tcp",
            "btl_tcp_if_include": SUBNET,
            "oob_tcp_if_include": SUBNET,
        }
        words = [word for name, value in options.items() for word in ("--mca", name, str(value))]
        yield ["ip", "netns", "exec", names[0], "mpirun", "--host", ",".join(ADDRESSES), "-n", "2", *words]
