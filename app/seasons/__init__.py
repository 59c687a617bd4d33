"""Booking seasons: key-account orders admitted against a fixed capacity."""
