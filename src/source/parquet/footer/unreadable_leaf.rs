//! How the footer and the schema report a column that cannot be read.

/// A leaf column that cannot be read, in a file whose other columns can.
pub(crate) struct UnreadableLeaf {
    pub(crate) leaf: usize,
    pub(crate) reason: String,
}
