"""Arrays, random draws and arithmetic that know nothing of radio."""
