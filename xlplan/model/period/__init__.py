"""The period model: what each tester runs in each period, when that is valid, and what it costs."""
