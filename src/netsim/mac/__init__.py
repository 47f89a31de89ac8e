"""What cells do: attach UEs, schedule them and receive their bits."""
