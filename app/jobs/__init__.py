"""Background work. A job's whole state is a row in SQL, so it outlives any worker and any wipe of Redis."""
