"""What every model shares: distributions, input checks, progress and time limits."""
