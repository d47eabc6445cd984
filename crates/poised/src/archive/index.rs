//! Finding an evaluation by its point.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use super::Id;
use crate::History;

/// A hash table from points to ids. A point's key is its hash or, after a collision, the next free
/// number.
#[derive(Clone, Debug, Default)]
pub(super) struct Index(HashMap<u64, Id, BuildHasherDefault<Prehashed>>);

impl Index {
    pub(super) fn find(&self, x: &[f64], history: &History) -> Option<Id> {
        self.search(x, history).1
    }

    /// Files the next entry of the history under its point, unless a success is there already.
    pub(super) fn file_next(&mut self, x: &[f64], history: &History) {
        let (key, old) = self.search(x, history);
        if old.is_none_or(|old| history.record(old).failure.is_some()) {
            self.0.insert(key, history.len());
        }
    }

    /// The point's key, and the id that is filed under it.
    fn search(&self, x: &[f64], history: &History) -> (u64, Option<Id>) {
        // Adding zero turns −0 into 0, so that both have one hash.
        let mix = |hash: u64, x: &f64| {
            (hash ^ (x + 0.0).to_bits()).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29)
        };
        let mut key = x.iter().fold(0, mix);
        while let Some(&index) = self.0.get(&key) {
            if history.record(index).x == x {
                return (key, Some(index));
            }
            key = key.wrapping_add(1);
        }
        (key, None)
    }
}

/// Passes on a key that is already a hash.
#[derive(Default)]
struct Prehashed(u64);

impl Hasher for Prehashed {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, byte| hash.rotate_left(8) ^ u64::from(*byte));
    }

    fn write_u64(&mut self, key: u64) {
        self.0 = key;
    }
}
