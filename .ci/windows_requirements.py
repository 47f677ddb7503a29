"""Prints what an install with the test extra needs on 64-bit Windows, for a pip that runs elsewhere to download."""

import tomllib
from pathlib import Path

# pip judges markers by the system that it runs on, so it would leave out these dependencies of our dependencies.
WINDOWS_ONLY = ["pywin32", "colorama", "tzdata"]

declared = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))
project = declared["project"]
wanted = declared["build-system"]["requires"] + project["dependencies"] + project["optional-dependencies"]["test"]
for requirement in wanted + WINDOWS_ONLY:
    print(requirement.partition(";")[0])
