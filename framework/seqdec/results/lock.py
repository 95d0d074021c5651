"""One run at a time writes to a folder."""

import os
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from seqdec.errors import SeqdecError


@contextmanager
def hold_folder(folder: Path) -> Iterator[None]:
    """The lock is the operating system's, so it goes with the process, however that ends."""
    import fcntl

    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            file = stack.enter_context((folder / ".lock").open("ab"))
            try:
                fcntl.flock(file.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise SeqdecError(
                    f"another run is writing to {folder}; wait for it, or choose another folder"
                ) from None
            except OSError:  # Some network file systems have no locks, and each says so in its own way.
                stack.enter_context(_marked(folder / ".running"))
        except OSError as error:
            raise SeqdecError(f"cannot write to {folder}: {error.strerror}") from None
        yield


@contextmanager
def _marked(marker: Path) -> Iterator[None]:
    """A file that names the run. Only its own machine can tell that the run has died."""
    if marker.exists() and _has_died(marker.read_text(errors="replace")):
        marker.unlink(missing_ok=True)
    try:
        with marker.open("x") as file:
            file.write(f"process {os.getpid()} on {socket.gethostname()}")
    except FileExistsError:
        owner = marker.read_text(errors="replace")[:100] or "unknown"
        raise SeqdecError(
            f"another run ({owner}) may be writing to {marker.parent}, whose file system has no locks. "
            f"If that run has ended, remove {marker}"
        ) from None
    try:
        yield
    finally:
        marker.unlink(missing_ok=True)


def _has_died(owner: str) -> bool:
    process, _, host = owner.removeprefix("process ").partition(" on ")
    try:
        if host == socket.gethostname():
            os.kill(int(process), 0)  # Sends nothing.
    except (OSError, ValueError, OverflowError) as error:
        return isinstance(error, ProcessLookupError)
    return False
