"""Fits a network and its channel to measured RSRP."""
