"""What a user's processes may do to a run."""
