"""Where cells and areas lie."""
