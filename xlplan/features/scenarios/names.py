"""The names that scenarios share with the ribbon, which must import nothing slow."""

BEFORE_ROLL, BEFORE_RESTORE = "Before the last roll", "Before the last restore"
CURRENT, OTHER_FILE = "current", "another file"  # what can be compared, besides scenarios
