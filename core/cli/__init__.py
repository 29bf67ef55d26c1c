"""The command line. Every module here is a subcommand: a one-line docstring, `declare(parser)` and `run(arguments)`."""

import argparse
import io
import sys
from importlib import import_module
from pkgutil import iter_modules

from ..errors import ArcbeamError, InputError
from ..memory import collecting_rarely

DONE, WRONG_INPUT, FAILED, INTERRUPTED = 0, 2, 3, 130
COMMANDS = [module.name for module in iter_modules(__path__)]


def description(command: str) -> str:
    return str(import_module(f".{command}", __name__).__doc__).strip()


@collecting_rarely(50_000)
def main(argv: list[str]) -> int:
    """Run the subcommand that `argv` starts with."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    parser = argparse.ArgumentParser(prog=f"arcbeam {argv[0]}", description=description(argv[0]))
    try:
        command = import_module(f".{argv[0]}", __name__)
        command.declare(parser)
        return int(command.run(parser.parse_args(argv[1:])))
    except ArcbeamError as error:
        print(error, file=sys.stderr)
        return WRONG_INPUT if isinstance(error, InputError) else FAILED
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        return DONE
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        print(f"Arcbeam met an error of its own ({error!r}). Please report it, with the model.", file=sys.stderr)
        return FAILED
