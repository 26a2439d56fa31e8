"""Tables into systems with validated rows. Each step completes the rows, and reports to the log."""
