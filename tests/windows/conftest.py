import os

# These need the stand-in for Excel to be registered in Excel's place, which only `.ci/windows` does, in Wine.
collect_ignore_glob = [] if "XLPLAN_TYPE_LIBRARY" in os.environ else ["test_com_*.py"]
