"""What is to be decided: a formula with the assumptions of its claim put in."""
