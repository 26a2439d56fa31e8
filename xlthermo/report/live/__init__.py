"""A sheet for each system whose plain formulas give γ and activities, for readers who have no Python."""
