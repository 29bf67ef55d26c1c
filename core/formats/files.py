"""Reading text as people save it, and writing so that a crash never leaves half a file."""

import codecs
import errno
import glob
import hashlib
import locale
import os
import re
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError

FilePath = str | os.PathLike[str]
LARGEST_FILE = 200_000_000
_ABANDONED_AFTER = 3600
_NOT_ALLOWED = "the folder is read-only, or another program has locked the file. Choose another place."
_WRITE_FAULTS = {
    errno.ENOSPC: "the disk is full. Free some space, or choose another place.",
    errno.EDQUOT: "your share of the disk is full. Free some space, or choose another place.",
    errno.EROFS: "the disk is read-only. Choose another place.",
    errno.EACCES: _NOT_ALLOWED,
    errno.EPERM: _NOT_ALLOWED,
    errno.ENOENT: "its folder does not exist. Create it, or choose another place.",
}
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
    """Text with any byte-order mark and line ends; UTF-8, UTF-16, or failing those a Windows code page.

    A file does not say which page. It is this computer's, and on other systems Windows-1252.
    """
    own = locale.getencoding().lower()
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:4]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    for encoding in encodings or ["utf-8", own if re.fullmatch(r"cp\d{3,4}", own) else "cp1252"]:
        with suppress(UnicodeDecodeError):
            text = data.decode(encoding).strip("\ufeff\x1a")
            return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
    raise InputError(f"{name} is not a text file in a known encoding. Save it as UTF-8.")


def read_text(path: FilePath) -> str:
    return decode(read_bytes(path), path)


def digest_of(path: FilePath) -> str:
    """Tells whether a file still holds what it did. It is empty if there is no file to read."""
    with suppress(InputError):
        return hashlib.sha256(read_bytes(path)).hexdigest()
    return ""


def _unwritable(path: FilePath, error: OSError) -> InputError:
    reason = _WRITE_FAULTS.get(error.errno or 0, f"{error.strerror or error}. Choose another place.")
    return InputError(f"{path} cannot be written: {reason}")


def _put_in_place(temporary: Path, target: Path) -> None:
    # On Windows, a virus scanner or an indexer holds a new file for a moment.
    for pause in (0.05, 0.2, 0.5) if os.name == "nt" else ():
        with suppress(PermissionError):
            return os.replace(temporary, target)
        time.sleep(pause)
    return os.replace(temporary, target)


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """A temporary path to write to. It takes the real one's place only once it is whole and on the disk."""
    target = Path(os.path.realpath(path))
    if os.path.isdir(target):
        raise InputError(f"{path} is a folder. Give the name of a file.")
    if os.path.exists(target) and not target.is_file():
        yield Path(path)  # A pipe or a device can only be written to directly.
        return
    temporary = target.with_name(f"{_hidden_stem(target)}{secrets.token_hex(4)}{target.suffix}")
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{path} cannot be written: it is read-only. Choose another name or place.")
        yield temporary
        with open(temporary, "r+b") as file:
            os.fsync(file.fileno())
        # Some network drives and memory sticks have no permissions to set.
        with suppress(OSError):
            temporary.chmod(target.stat().st_mode)
        _put_in_place(temporary, target)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        with suppress(OSError):
            temporary.unlink(missing_ok=True)


def _hidden_stem(target: Path) -> str:
    # At four bytes to a character, this still leaves room in the 255 that a name may have.
    return f".{target.name[:50]}."


def settle(path: FilePath) -> None:
    """After a save: make its renaming outlast a power cut, and remove what killed saves of this file left long ago."""
    target = Path(os.path.realpath(path))
    with suppress(OSError):
        for left in target.parent.glob(glob.escape(_hidden_stem(target)) + "[0-9a-f]" * 8 + glob.escape(target.suffix)):
            if time.time() - left.stat().st_mtime > _ABANDONED_AFTER:
                left.unlink()
    with suppress(OSError):  # Windows can open no folder, and needs none of this.
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def write_text(path: FilePath, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")
