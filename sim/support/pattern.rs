//! Test data in which a lost, repeated or misplaced byte shows.

/// Patterns with different tags differ in every byte.
pub fn tagged(tag: u8, length: usize) -> Vec<u8> {
    (0..length).map(|at| (usize::from(tag) * 37 + at * 7 + at / 256 * 3) as u8).collect()
}

pub fn pattern(length: usize) -> Vec<u8> {
    tagged(1, length)
}
