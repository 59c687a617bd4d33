"""Asking: the decision, the lowest price and the plan for an RFQ. Nothing is reserved, and nothing is solved."""
