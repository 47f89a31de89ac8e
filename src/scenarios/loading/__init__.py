"""From a scenario as users write it to a checked one."""
