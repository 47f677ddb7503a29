"""Adding a product or a tester."""
