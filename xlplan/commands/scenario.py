"""Keep a workbook's inputs and plan under a name, restore them, or compare two."""

from argparse import SUPPRESS, ArgumentParser, Namespace

from xlplan.commands._daily import add_editing
from xlplan.commands._shared import add_file, add_output, run_action
from xlplan.features.base import Outcome
from xlplan.features.scenarios.names import CURRENT

VERBS = {
    "save": "keep the inputs and the plan under a name",
    "restore": "bring a scenario back; what it replaces is kept too",
    "compare": "compare two scenarios, or one with the workbook as it is",
    "list": "list the scenarios",
    "delete": "delete a scenario",
}


def add_arguments(parser: ArgumentParser) -> None:
    choices = parser.add_subparsers(dest="verb", metavar="VERB", required=True)
    verbs = {
        verb: choices.add_parser(verb, help=text, description=text, allow_abbrev=False) for verb, text in VERBS.items()
    }
    for verb, own in verbs.items():
        (add_editing if verb == "restore" else add_file)(own)
        own.add_argument("--json", action="store_true", help=SUPPRESS)
    for verb in ("save", "restore", "delete"):
        verbs[verb].add_argument("name", metavar="NAME")
    for verb, default in (("save", "FILE itself"), ("delete", "FILE itself"), ("compare", "none")):
        add_output(verbs[verb], default)
    verbs["save"].add_argument("--replace", action="store_true", help="replace a scenario of that name")
    verbs["restore"].add_argument("--anyway", action="store_true", help="replace inputs that have faults, unkept")
    verbs["compare"].add_argument("a", metavar="A", help=f"a scenario, or {CURRENT}")
    verbs["compare"].add_argument("b", metavar="B", nargs="?", help=f"default: {CURRENT}")


def run(args: Namespace) -> Outcome:
    from xlplan.features.scenarios import action as scenarios

    action = scenarios.list_saved if args.verb == "list" else getattr(scenarios, args.verb)
    return run_action(action, args, default_output=None if args.verb in ("list", "compare") else "")
