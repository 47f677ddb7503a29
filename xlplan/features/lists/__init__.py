"""Work lists for the testers."""
