"""Section VI as an object: a scenario, and methods that are run on its draws."""
