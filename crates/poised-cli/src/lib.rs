//! Optimize any program from the command line.
