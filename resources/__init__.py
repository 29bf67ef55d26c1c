"""Data that ships with the program."""

import json
from dataclasses import dataclass
from pathlib import Path

FOLDER = Path(__file__).parent


@dataclass(frozen=True)
class Example:
    path: Path
    title: str
    about: str

    @property
    def picture(self) -> Path:
        return self.path.with_suffix(".png")


def examples() -> list[Example]:
    """In the order of the start page. `index.json` maps each file's stem to a sentence about it."""
    found = []
    for stem, about in json.loads((FOLDER / "examples" / "index.json").read_text("utf-8")).items():
        path = FOLDER / "examples" / f"{stem}.arcbeam"
        found.append(Example(path, json.loads(path.read_text("utf-8"))["title"], about))
    return found
