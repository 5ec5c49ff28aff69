//! What a user may choose about how a tree is built.

/// How a BSP tree is pruned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pruning {
    /// From the root down, for as long as two leaves are smaller than one.
    ForwardSplit,
    /// From the leaves up, which finds the smallest tree.
    #[default]
    PruneBack,
}

/// How [`to_bsp`](crate::bitmap::BitVector::to_bsp) builds its tree.
/// [`Codec::Bsp`](crate::bitmap::Codec::Bsp) takes the default.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct BspOptions {
    /// Which of the paper's two methods to use.
    pub pruning: Pruning,
    /// The most members in a compressed set, and so the most that a search decodes. 64 by default.
    pub max_leaf_members: u32,
}

impl Default for BspOptions {
    fn default() -> Self {
        Self { pruning: Pruning::default(), max_leaf_members: 64 }
    }
}
