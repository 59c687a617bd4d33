"""What every feature stands on: settings, the database, the cache, errors and request schemas."""
