//! The states that have been met, whole: no two are ever taken for one because they hash alike.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Byte strings, numbered in the order in which they came.
#[derive(Default)]
pub(super) struct Store {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    /// Each number is kept with a part of its hash, so that growing the table reads no state.
    index: HashTable<(u32, u32)>,
}

impl Store {
    /// The number of a state, unless it is new and there are `most` already.
    pub fn insert(&mut self, state: &[u8], most: u32) -> Option<u32> {
        let hash = FxBuildHasher.hash_one(state);
        let short = (hash ^ (hash >> 32)) as u32;
        let spread = |short: u32| u64::from(short).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let is_it = |&(other, number): &(u32, u32)| other == short && self.get(number) == state;
        if let Some(&(_, number)) = self.index.find(spread(short), is_it) {
            return Some(number);
        }
        let number = Some(self.ends.len() as u32).filter(|&number| number < most)?;
        self.bytes.extend_from_slice(state);
        self.ends.push(self.bytes.len());
        self.index.insert_unique(spread(short), (short, number), |&(short, _)| spread(short));
        Some(number)
    }

    pub fn get(&self, number: u32) -> &[u8] {
        let start = number.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.bytes[start..self.ends[number as usize]]
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// In bytes.
    pub fn size(&self) -> usize {
        self.bytes.len()
    }
}
