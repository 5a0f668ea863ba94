"""What an audit tries, and the right answers."""
