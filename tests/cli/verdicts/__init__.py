"""Files whose limit is known by construction, on which the verdicts of `validate` are scored."""
