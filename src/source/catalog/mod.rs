//! Which files and columns make the table?

pub(crate) mod locate;
