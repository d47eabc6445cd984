//! The Python bindings of poised.
