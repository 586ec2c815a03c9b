//! Bounds on what one document may cost.

/// The most that [`Limits::depth`] can be raised to. Readers recurse on their caller's stack.
const MAX_DEPTH: usize = 256;

/// Bounds on the memory and time that one document may take. Exceeding one gives an error of kind
/// [`Limit`](crate::ErrorKind::Limit).
///
/// Start from `Limits::default()`, and set the fields that you want to change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The largest size of the input, in bytes. The default is 1 GiB.
    pub input_size: usize,
    /// How deep a document may nest. The default is 128, and more than 256 counts as 256.
    pub depth: usize,
    /// How many warnings one document may give. The default is 10,000. After three warnings of one
    /// kind at one node, the rest of them are only counted.
    pub warnings: usize,
    /// How many steps XPath may take in one validation or query, on top of 200 for each node of the
    /// tree. The default is 50,000,000.
    pub xpath_work: u64,
}

impl Limits {
    pub(crate) const DEFAULT: Self = Self {
        input_size: 1 << 30,
        depth: 128,
        warnings: 10_000,
        xpath_work: 50_000_000,
    };

    pub(crate) fn max_depth(&self) -> usize {
        self.depth.min(MAX_DEPTH)
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::DEFAULT
    }
}
