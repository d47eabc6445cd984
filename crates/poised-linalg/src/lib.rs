//! Updatable factorizations and allocation-free dense kernels for trust-region methods.
