"""Fuzz targets are in C; only their seeds are made in Python."""
