"""Reading text as people save it, and writing so that a crash never leaves half a file."""

import codecs
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError

FilePath = str | os.PathLike[str]
LARGEST_FILE = 200_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: FilePath) -> bytes:
    try:
        if Path(path).exists() and not Path(path).is_file():
            raise InputError(f"{path} is not a file. Choose a file.")
        with open(path, "rb") as file:
            if os.fstat(file.fileno()).st_size > LARGEST_FILE:
                raise InputError(f"{path} is larger than {LARGEST_FILE // 10**6} MB, the most that is read.")
            return file.read()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check its name and permissions.") from None


def decode(data: bytes, name: FilePath) -> str:
    """Text with any byte-order mark and line ends; UTF-8, UTF-16, or failing those Windows-1252."""
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:4]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        with suppress(UnicodeDecodeError):
            return data.decode(encoding).replace("\r\n", "\n").replace("\r", "\n").strip("\ufeff\x1a")
    raise InputError(f"{name} is not a text file in a known encoding. Save it as UTF-8.")


def read_text(path: FilePath) -> str:
    return decode(read_bytes(path), path)


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """A temporary path to write to. It takes the real one's place only once it is whole and on the disk."""
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        if target.is_dir():
            raise InputError(f"{path} is a folder. Give the name of a file.")
        yield Path(path)  # A pipe or a device can only be written to directly.
        return
    temporary = target.with_name(f".{target.name[:80]}.{secrets.token_hex(4)}{target.suffix}")
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(13, "It is read-only")
        yield temporary
        with open(temporary, "r+b") as file:
            os.fsync(file.fileno())
        if target.exists():
            temporary.chmod(target.stat().st_mode)
        os.replace(temporary, target)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Choose another place, or free some space."
        ) from None
    finally:
        with suppress(OSError):
            temporary.unlink(missing_ok=True)


def write_text(path: FilePath, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")
