"""Results and campaigns on disk. Nothing here knows a run."""
