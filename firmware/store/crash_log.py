"""The last few crashes, for whoever wants to report one."""

from firmware.store import files

_PATH = "crash.log"
_HEADING = b"picohrv crash log, version 1\n"
_LIMIT_BYTES = 4000


def add(report: str) -> None:
    """Newest first; the oldest falls off the end."""
    earlier = (files.read(_PATH, _LIMIT_BYTES) or b"")[len(_HEADING) :]
    try:
        files.replace(_PATH, (_HEADING + b"\n" + report.encode() + earlier)[:_LIMIT_BYTES])
    except files.StoreError:
        pass  # The screen and the console have the crash too.
