"""Seeded problems that tempt `ulpine reference` to print a wrong digit, and the judge of its answers.

From tests/cli: `ULPINE=path/to/ulpine python3 -m hostile 20000`.

A kind is a public function of a family's module. It takes a `random.Random` and returns a `Case`. It is called again at
each precision of the judge, so its random choices must not depend on that precision.
"""
