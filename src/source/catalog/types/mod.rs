//! Operations on Arrow types that the catalog, the readers and the writers all need.

pub(crate) mod dictionary_keys;
pub(crate) mod extension;
pub(crate) mod leaves;
pub(crate) mod unreadable;
pub(crate) mod working_type;
