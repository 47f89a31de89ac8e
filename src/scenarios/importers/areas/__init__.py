"""Where a group may fly."""
