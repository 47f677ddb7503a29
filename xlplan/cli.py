"""The command line. Each module in xlplan.commands is one command, named after it.

A command's docstring is its help. It has `add_arguments(parser)` and `run(args) -> Outcome`, prints nothing on
standard output itself, and imports anything slow inside `run`.
"""

import argparse
import os
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from xlplan import __version__, commands
from xlplan.commands._console import json_text, standard_output_diverted, tolerate_any_text
from xlplan.errors import Fault, InputError, NeedsConsent
from xlplan.features.base import Outcome

FAILED, BAD_INPUT = 1, 2


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See `{self.prog} --help`.")


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    tolerate_any_text()
    outcome = _outcome(words)
    try:
        if "--json" in words:
            print(json_text(outcome.data), flush=True)
        else:
            print(outcome.message, file=sys.stderr if outcome.exit_status in (FAILED, BAD_INPUT) else None, flush=True)
    except BrokenPipeError:
        # The reader left early, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return outcome.exit_status


def _outcome(words: list[str]) -> Outcome:
    try:
        args = _parser(words).parse_args(words)
        with standard_output_diverted():
            return args.run(args)
    except InputError as error:
        return _refusal("invalid", error.errors, BAD_INPUT)
    except NeedsConsent as ask:
        flag = "--" + ask.option.replace("_", "-")
        return _refusal("invalid", [Fault(None, f"{ask.question} If so, run the command with {flag}.")], BAD_INPUT)
    except KeyboardInterrupt:
        return _refusal("error", [Fault(None, "Interrupted.")], FAILED)
    except Exception as error:
        if os.environ.get("XLPLAN_DEBUG"):
            raise
        message = f"xlplan failed: {type(error).__name__}: {error}. Set XLPLAN_DEBUG=1 to see where."
        return _refusal("error", [Fault(None, message)], FAILED)


def _refusal(status: str, faults: Sequence[Fault], exit_status: int) -> Outcome:
    errors = [{"cell": fault.cell, "message": fault.message} for fault in faults]
    return Outcome("\n".join(map(str, faults)), {"status": status, "errors": errors}, exit_status=exit_status)


def _parser(words: list[str]) -> _Parser:
    parser = _Parser(prog="xlplan", description="Plans a semiconductor wafer-test floor.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"xlplan {__version__}")
    parser.add_argument("--json", action="store_true", help=argparse.SUPPRESS)
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    names = [module.name for module in pkgutil.iter_modules(commands.__path__) if not module.name.startswith("_")]
    # Only the command that is asked for is imported, to start quickly.
    for name in [word for word in words[:1] if word in names] or names:
        module = import_module(f"{commands.__name__}.{name}")
        about = module.__doc__ or name
        command = choices.add_parser(name, help=about.splitlines()[0], description=about, allow_abbrev=False)
        module.add_arguments(command)
        command.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
        command.set_defaults(run=module.run)
    return parser
