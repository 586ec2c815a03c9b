//! Bounds on what one document may cost.

/// The most that [`Limits::depth`] can be raised to. Readers recurse on their caller's stack.
const MAX_DEPTH: usize = 256;

/// Bounds on what one document may cost. Exceeding one gives an error of kind
/// [`Limit`](crate::ErrorKind::Limit).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The bytes of input. The default is 1 GiB.
    pub input_size: usize,
    /// How deep a document may nest. The default is 128, and the most is 256.
    pub depth: usize,
    /// The warnings of one document. After three of one kind at one node, the rest are only
    /// counted. The default is 10,000.
    pub warnings: usize,
    /// The steps of XPath in one validation, beyond 200 for each node of the tree. The default is
    /// 50,000,000.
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
