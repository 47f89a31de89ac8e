"""What all packages share: the users' error, lazy imports and thread limits."""
