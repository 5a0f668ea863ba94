"""What a uniform layer does to light, and the slab that holds the answer."""
