"""Solve a model without a window."""

import argparse
import sys

from ..errors import InputError
from ..formats.model_file import load
from ..formats.results_json import write_json
from ..formats.vtu import write_vtu
from ..results.solving import solve
from ..results.summary import summary
from . import DONE, FAILED


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a model file, or an Abaqus or CalculiX deck (.inp)")
    parser.add_argument("--analysis", metavar="NAME", action="append", help="solve only this analysis (repeatable)")
    parser.add_argument("--set", metavar="P=VALUE", action="append", default=[], help="change a parameter (repeatable)")
    parser.add_argument("--json", metavar="FILE", help="write the results as JSON")
    parser.add_argument("--brief", action="store_true", help="leave points and members out of the JSON")
    parser.add_argument("--vtu", metavar="FOLDER", help="write ANALYSIS.pvd and its VTU files for ParaView")


def assignments(texts: list[str]) -> dict[str, str]:
    found = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"--set needs a name and a value, as in --set P=300, not '{text}'.")
        found[name.strip()] = value
    return found


def run(arguments: argparse.Namespace) -> int:
    if arguments.brief and not arguments.json:
        raise InputError("--brief shortens the JSON file, so it needs --json FILE as well.")
    model = load(arguments.model)
    for omission in model.omissions.values():
        if not omission.changes_answer:
            print(f"Note: {omission.text}", file=sys.stderr)
    if arguments.set:
        model = model.with_parameters(**assignments(arguments.set))
    results = solve(model, arguments.analysis, strict=False)
    if arguments.json:
        write_json(results, arguments.json, brief=arguments.brief)
    if arguments.vtu:
        write_vtu(results, arguments.vtu)
    for name, result in results.items():
        unknowns = len(result._solution.system.constraints.free)
        print(f"{name} ({result.type}, {unknowns:,} unknowns): {result.status}", *summary(result), sep="\n  ")
        for warning in result.warnings:
            print(f"Warning: {warning}", file=sys.stderr)
        if result.message:
            print(f"Analysis '{name}' failed: {result.message}", file=sys.stderr)
    return FAILED if any(result.message for result in results.values()) else DONE
