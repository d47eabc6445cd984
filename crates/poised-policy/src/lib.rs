//! The decisions of a trust-region method, each a small trait on plain numbers.
