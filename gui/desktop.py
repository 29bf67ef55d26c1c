"""Whether this desktop can show the window, found out before Qt or VTK would abort over it."""

import ctypes
import os
import sys

LINUX_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
"""What Qt needs, and the Debian package that holds it. This module imports nothing that must be installed first."""


def missing_packages(libraries: dict[str, str]) -> list[str]:
    missing = []
    for library, package in libraries.items():
        try:
            ctypes.CDLL(library)
        except OSError:
            missing.append(package)
    return missing


def obstacle() -> str | None:
    """What keeps the window from opening, and what to do about it."""
    if not sys.platform.startswith("linux"):
        return None
    if not os.environ.get("DISPLAY"):
        return "There is no X display to open the window on. Use `arcbeam solve MODEL`, or on Wayland, enable XWayland."
    if missing := missing_packages(LINUX_LIBRARIES):
        return f"The window needs system libraries. On Debian and Ubuntu: sudo apt-get install {' '.join(missing)}"
    # VTK draws into an X window, so on Wayland Qt must go through XWayland too.
    os.environ["QT_QPA_PLATFORM"] = "xcb"
    return None
