//! The tables that are compiled into the crate.

use std::sync::LazyLock;

use serde::{Deserialize, de::DeserializeOwned};

/// Parses a built-in table. The tests load every one, so no input can make this fail.
pub(crate) fn parse<T: DeserializeOwned>(text: &'static str) -> T {
    serde_json::from_str(text).expect("a built-in table is well formed")
}

/// Measurements and sample points of the fitting problems.
#[derive(Deserialize)]
pub(crate) struct Constants {
    pub bard_y: Vec<f64>,
    pub kowalik_u: Vec<f64>,
    pub kowalik_y: Vec<f64>,
    pub meyer_y: Vec<f64>,
    pub osborne_1_y: Vec<f64>,
    pub osborne_2_y: Vec<f64>,
    pub osborne_2_minimax_y: Vec<f64>,
    pub gamma_t: Vec<f64>,
    pub gamma_y: Vec<f64>,
    pub transformer_t: Vec<f64>,
    pub filter_t: Vec<f64>,
    pub shor_a: Vec<[f64; 5]>,
    pub shor_b: Vec<f64>,
}

pub(crate) static CONSTANTS: LazyLock<Constants> =
    LazyLock::new(|| parse(include_str!("../data/constants.json")));
