"""A fixed plan: each order keeps the periods that it was booked into, as in the paper's model."""
