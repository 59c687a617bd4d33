"""A resource is one bottleneck: its calendar, capacity and forecast, what is promised on it, and its policy."""
