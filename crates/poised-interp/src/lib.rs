//! Interpolation models of black-box functions, and the geometry of their point sets.
