"""What is asked: clouds, light, phase functions and emission, in exact numbers."""
