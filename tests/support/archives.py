"""Zip and tar.gz files with any names in them."""

import io
import tarfile
import zipfile
from pathlib import Path


def write_archive(path: Path, entries: dict[str, bytes], packing: str = "zip") -> Path:
    if packing == "zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zipped:
            for name, data in entries.items():
                zipped.writestr(name, data)
    else:
        with tarfile.open(path, "w:gz", compresslevel=1) as tar:
            for name, data in entries.items():
                entry = tarfile.TarInfo(name)
                entry.size = len(data)
                tar.addfile(entry, io.BytesIO(data))
    return path
