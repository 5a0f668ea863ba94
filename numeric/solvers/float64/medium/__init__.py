"""What the layers are made of: their phase functions on the streams, and their modes."""
