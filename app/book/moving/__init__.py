"""A plan that moves: the shop promises dates, and chooses again and again which hours to use for them."""
