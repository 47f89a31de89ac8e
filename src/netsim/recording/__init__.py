"""Fed by a run: the trace, the totals and the tables."""
