//! From the paths that the user gives to a table's data files, and to the path of each one's index.
//!
//! [`list`] runs whenever a table is opened, and again before each query on a folder or a glob. It
//! reads no footer and no index.
//!
//! | Module          | Its job                                                              |
//! |-----------------|----------------------------------------------------------------------|
//! | [`names`]       | Tells data files, indexes and hidden files apart by their names.     |
//! | [`search`]      | Finds the data files below a folder, and those that match a glob.    |
//! | [`duplicates`]  | Counts a file once, however many paths reach it.                     |
//! | [`omissions`]   | Warns of files that are left out of the table.                       |
//! | [`index_paths`] | Says where the index of a file or of a folder belongs.               |
//! | [`listing`]     | Puts those together into a [`Listing`].                              |
//! | [`lakehouse`]   | Warns if the files belong to a table whose log graybit cannot read.  |

mod duplicates;
mod index_paths;
mod lakehouse;
mod listing;
mod names;
mod omissions;
mod search;
#[cfg(test)]
mod tests;

pub(crate) use index_paths::{index_file_of, index_folder_of};
pub(crate) use listing::{FileLocation, Listing, list};
pub(crate) use names::{index_name, is_data_name, is_hidden, is_index_name};

/// All the warnings about a table: the listing's own, and those about a lakehouse table.
///
/// The latter take a look at every folder above the files, so [`list`] does not make them before
/// each query.
pub(crate) fn warnings(listing: &Listing) -> Vec<String> {
    [listing.warnings.clone(), lakehouse::warnings(listing)].concat()
}
