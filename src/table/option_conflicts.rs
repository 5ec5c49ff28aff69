//! Refusing an index option that another option would make meaningless.

use crate::bitmap::CodecChoice;
use crate::error::{Error, Result};
use crate::ingest::RowOrder;

/// Which of the options that can conflict a user of the command or of Python has given.
///
/// [`IndexOptions`](crate::IndexOptions) cannot tell an option that was given from its default, so
/// callers in Rust get no such check.
#[derive(Clone, Copy, Debug)]
pub struct GivenOptions {
    /// The codec, or its default.
    pub codec: CodecChoice,
    /// The row order, or its default.
    pub order: RowOrder,
    /// Whether a segment length was given.
    pub has_segment_length: bool,
    /// Whether a goal to optimize for was given.
    pub has_optimize: bool,
    /// Whether a workload was given.
    pub has_workload: bool,
    /// Whether columns to lead the order were given.
    pub has_order_by: bool,
}

impl GivenOptions {
    /// Refuses an option that would be ignored.
    ///
    /// `spell` turns a name such as `order_by` into the one that the user knows, such as
    /// `--order-by`.
    pub fn check(self, spell: fn(&str) -> String) -> Result<()> {
        let conflict = if self.has_segment_length
            && !matches!(self.codec, CodecChoice::Auto | CodecChoice::Vlc)
        {
            let [length, codec] = ["segment_length", "codec"].map(spell);
            format!("{length} goes with {codec} vlc or auto, not with {}", self.codec)
        } else if self.has_workload && self.has_optimize {
            let [workload, optimize] = ["workload", "optimize"].map(spell);
            format!("{workload} sets the goal of each column, so it does not go with {optimize}")
        } else if self.has_order_by && self.order == RowOrder::None {
            let [order_by, order] = ["order_by", "order"].map(spell);
            format!("{order_by} goes with {order} gray or lex, not with none")
        } else {
            return Ok(());
        };
        Err(Error::argument(conflict))
    }
}
