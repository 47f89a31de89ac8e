"""Readers of missions and logs, and what turns them into flights."""
