"""The lot model: named lots on a clock, when a schedule of them is valid, and what it costs. No I/O, no solver."""
