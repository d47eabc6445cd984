//! Trust-region steps, and the dense LP and QP solvers under them.
