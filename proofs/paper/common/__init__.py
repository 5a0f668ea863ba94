"""What the claims of several sections use."""
