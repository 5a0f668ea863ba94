"""The streams, the rays between them, and the Legendre functions on both."""
