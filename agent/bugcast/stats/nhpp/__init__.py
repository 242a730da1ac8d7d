"""The engine that fits any non-homogeneous Poisson process from its mean value function."""
