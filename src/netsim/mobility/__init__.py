"""How UEs move."""
