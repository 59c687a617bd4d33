"""The stateless capacity and planning models: one schema module each, served by one route factory."""
