"""The process that loads the kernels once, and forks a ready child whenever a pool needs one.

A fork takes milliseconds and shares the kernels' memory. That makes it cheap to stop work by
killing its process, which also works in the middle of a kernel or a parser.
"""

import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress

from truckload.runtime.logs import log_bug, start_logging
from truckload.runtime.startup import loading_for_good


class ForkServer:
    """The server's handle. It starts loading at once, beside the server's own imports."""

    def __init__(self) -> None:
        self._start()

    def fork(self) -> socket.socket:
        """A socket that a new child will speak on, as soon as the kernels are loaded."""
        if self._process.poll() is not None:
            self._control.close()
            self._start()
        ours, theirs = socket.socketpair()
        with theirs, suppress(ConnectionError):
            socket.send_fds(self._control, [b"."], [theirs.fileno()])
        return ours

    def close(self) -> None:
        """End the fork server and all of its children."""
        if self._process.poll() is None:
            os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
        self._control.close()

    def _start(self) -> None:
        self._control, theirs = socket.socketpair()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=theirs.fileno(),
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
                process_group=0,
            )


def _fork_on_demand() -> None:
    # The server alone decides when work stops, also when a signal is sent to every process.
    for ignored in (signal.SIGINT, signal.SIGTERM, signal.SIGTTOU):
        signal.signal(ignored, signal.SIG_IGN)
    with loading_for_good():
        from truckload.runtime.solvers.calls import prepare_to_fork
        from truckload.runtime.solvers.solver_process import SolverProcess

        prepare_to_fork()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    control = socket.socket(fileno=os.dup(0))
    while descriptors := socket.recv_fds(control, 1, 1)[1]:
        with socket.socket(fileno=descriptors[0]) as connection:
            if os.fork() == 0:
                try:
                    control.close()
                    sys.stdin.close()
                    os.close(0)
                    SolverProcess(connection).serve()
                finally:
                    os._exit(0)
    # The server has gone, and its solves go with it.
    os.killpg(0, signal.SIGKILL)


if __name__ == "__main__":
    start_logging("WARNING")
    try:
        _fork_on_demand()
    except Exception:
        log_bug()
        sys.exit(1)
