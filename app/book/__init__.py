"""The order book: a shop's calendar, its orders and their plan, with the rules for all of them.

There is no SQL, HTTP, pydantic or clock in here. Work is counted in millionths of a unit, so that it adds up exactly
and outlives a change of `step`. Instants are epoch seconds.
"""
