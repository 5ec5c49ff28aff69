//! Arrow's extension types, such as `arrow.uuid`: an ordinary storage type, with a name and
//! parameters in its field's metadata.

/// The keys of a field's metadata that make it an extension type: its name, and its parameters.
pub(crate) const EXTENSION_KEYS: [&str; 2] = ["ARROW:extension:name", "ARROW:extension:metadata"];
