"""What UEs have to send."""
