"""Write a model from a template: a beam, a portal frame, a truss and others."""

import argparse
from pathlib import Path
from typing import get_args

from ..editing.templates import TEMPLATES, template, usual_values
from ..errors import InputError
from ..formats.model_file import save
from ..model.units import UnitSystem
from . import DONE
from .solve import assignments


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("template", choices=list(TEMPLATES))
    parser.add_argument("model", metavar="MODEL", help="the model file to write")
    parser.add_argument("--units", choices=get_args(UnitSystem), default="kN-m", help="default: kN-m")
    parser.add_argument("--set", metavar="SIZE=VALUE", action="append", default=[], help="change a size (repeatable)")


def run(arguments: argparse.Namespace) -> int:
    if Path(arguments.model).exists():
        raise InputError(f"{arguments.model} exists already. Choose another name, or delete it first.")
    usual, given = usual_values(arguments.template, arguments.units), assignments(arguments.set)
    if unknown := sorted(given.keys() - usual.keys()):
        raise InputError(f"The template has no '{unknown[0]}'. It has {', '.join(usual)}.")
    save(template(arguments.template, arguments.units, **given), arguments.model)
    print(f"Wrote {arguments.model} with {', '.join(f'{name}={value}' for name, value in (usual | given).items())}.")
    return DONE
