"""The sheets of liquid systems: each one's own page, and the details behind it."""
