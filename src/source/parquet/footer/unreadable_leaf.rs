//! How the footer and the schema report a column that cannot be read.

/// A leaf column that cannot be read, in a file whose other columns can.
pub(crate) struct UnreadableLeaf {
    /// The leaf's index in the file.
    pub(crate) leaf: usize,
    /// The end of a sentence that starts with `column "x" cannot be read:`.
    pub(crate) reason: String,
}
