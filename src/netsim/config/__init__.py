"""The scenario's keys, each declared once with its default, range and help."""
