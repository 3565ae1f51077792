"""Where the bundled data and notebooks are, and how a file is written without risk to the old."""

import os
import uuid
from pathlib import Path


def bundled(*parts: str) -> Path:
    """Locate something under ``data`` or ``notebooks``, in a wheel or in a checkout."""
    package = Path(__file__).resolve().parent
    root = package / "_bundled" if (package / "_bundled").is_dir() else package.parent
    return root.joinpath(*parts)


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace `path` in one step, so that a reader sees the old content or the new, whole."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with temporary.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
