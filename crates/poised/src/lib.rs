//! Derivative-free trust-region optimizers for functions that are slow to evaluate.
