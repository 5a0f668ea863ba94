"""The layers together, between the light and the surface, and what is read from them."""
