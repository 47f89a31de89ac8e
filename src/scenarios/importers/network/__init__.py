"""Readers of site lists, antenna patterns and gains."""
