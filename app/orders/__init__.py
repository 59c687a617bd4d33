"""The order book: bookings, holds, amendments and the load that they make."""
