"""What only the period model reads: pins, plans, and the checks of its inputs."""
