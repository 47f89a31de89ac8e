"""Figures, drawn without pyplot: no window opens, and the caller's Matplotlib settings stay as they are."""
