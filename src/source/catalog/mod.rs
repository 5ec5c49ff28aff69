//! Which files and columns make the table?
//!
//! | Module           | Its job                                                           |
//! |------------------|-------------------------------------------------------------------|
//! | [`types`]        | Walks nested Arrow types, and gives each type its working type.   |
//! | [`name_case`]    | Matches a file's names with the table's when they differ by case. |
//! | [`columns`]      | Lists the columns that a statement can name, and finds them.      |
//! | [`hive`]         | Makes columns of folders named `key=value`.                       |
//! | [`schema_merge`] | Makes one schema of the schemas of many files.                    |
//! | [`locate`]       | Lists the data files behind a path, and finds their indexes.      |
//!
//! A module uses only those above it. None of them decodes Parquet: what the schema merge needs to
//! know about a file, it asks through [`schema_merge::MergeInput`].

pub(crate) mod columns;
pub(crate) mod hive;
pub(crate) mod locate;
pub(crate) mod name_case;
pub(crate) mod schema_merge;
pub(crate) mod types;
