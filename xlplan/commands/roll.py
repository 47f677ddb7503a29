"""Move the horizon on, and carry over stock, waiting lots, mounted cards, pins and the released plan."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from xlplan.commands._daily import add_editing, run_in_place
from xlplan.commands._shared import positive, whole
from xlplan.errors import InputError
from xlplan.features.base import Outcome, Request


def add_arguments(parser: ArgumentParser) -> None:
    add_editing(parser)
    add = parser.add_argument
    add("--periods", type=whole, default=1, metavar="N", help="how many periods are over; default: 1")
    add("--fresh", action="store_true", help="carry no lots, as a fresh export of them is pasted in")
    add("--source", choices=("history", "plan", "released"), help="what was tested; default: the first that is there")
    add("--history", metavar="CSV", help="read the history from this export instead of the workbook")
    add("--dates", choices=("day-first", "month-first"), help="settles dates such as 03/04/2027 in the history")
    add("--start", metavar="DATE", help="where periods are numbered: when period 1 started, to match the history")
    add("--period-hours", type=positive, metavar="H", help="where periods are numbered: their length, if not a day")


def run(args: Namespace) -> Outcome:
    from xlplan.features.common.saving import Destination
    from xlplan.features.roll.action import roll

    def roll_with_copy(request: Request) -> Outcome:
        outcome, target = roll(request), Destination(args.file, args.output).path
        if target.exists() and target.samefile(args.file):
            outcome.data["copy"] = str(copy := _copy(args.file))
            outcome.message += f"\nThe file as it was is kept as {copy}"
        return outcome

    return run_in_place(roll_with_copy, args)


def _copy(path: Path) -> Path:
    from xlplan.stores.atomic import free_path, replace_file

    copy = free_path(path.with_stem(f"{path.stem}-before-roll"))
    try:
        replace_file(copy, path.read_bytes())
    except OSError as error:
        raise InputError(f"Nothing was changed, as {copy} could not be written: {error.strerror}.") from None
    return copy
