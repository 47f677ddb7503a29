"""Why lots are late, what a plan asks of people, and why there can be no plan."""
