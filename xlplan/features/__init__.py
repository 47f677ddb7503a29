"""One folder for each thing that a planner can do: its options, its logic and its pages."""
