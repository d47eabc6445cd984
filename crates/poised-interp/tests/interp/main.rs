//! Models and their geometry against solves in a basis of monomials, and against brute force.

mod arguments;
mod compression;
mod evidence;
mod geometry;
mod metric;
mod models;
mod monomials;
mod sets;
mod uncertainty;
