"""Keeps each run's result in a file as it comes, so that a benchmark that was cut short can go on."""

import json
from dataclasses import asdict, replace
from pathlib import Path

from benchmarks.trial import Measured, Trial, measure


class SavedRuns:
    """One line of JSON for each run. With no path, nothing is kept."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        lines = path.read_text(encoding="utf-8").splitlines() if path and path.exists() else []
        self.known = {Trial(**run["trial"]): Measured(**run["measured"]) for run in map(json.loads, lines)}

    def measure(self, trial: Trial) -> Measured:
        """Runs the trial, unless the file has it. A case is known by its name, wherever its folder is."""
        key = replace(trial, case=Path(trial.case).stem)
        if key not in self.known:
            self.known[key] = measure(trial)
            if self.path:
                with self.path.open("a", encoding="utf-8") as file:
                    print(json.dumps({"trial": asdict(key), "measured": asdict(self.known[key])}), file=file)
        return self.known[key]
