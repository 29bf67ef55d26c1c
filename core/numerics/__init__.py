"""Mathematics that knows nothing of structures: quadrature, shape functions, rotations, sparse solvers."""
