"""From text to columns: headers, numbers, times and positions."""
