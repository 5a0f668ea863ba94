"""Problems and solvers."""
