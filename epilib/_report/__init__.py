"""The computations, wording and figures of notebook 14, which `epilib report` runs. Not public."""
