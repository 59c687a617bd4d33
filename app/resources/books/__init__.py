"""A resource's order book in SQL: its tables, each process's copy of it, and the unit of work that changes it."""
