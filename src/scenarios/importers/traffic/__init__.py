"""Readers of offered traffic."""
