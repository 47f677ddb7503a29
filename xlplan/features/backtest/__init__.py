"""Planning the lots in history, and comparing the plan with what was run."""
