//! Finding the leaves of a table's column in each of its files.
//!
//! A file's struct may lack some of the table's fields, or have them in another order or case, so a
//! leaf's index differs from file to file.
//!
//! ```text
//! the table   muon: {pt, eta}
//! a.parquet   id, muon: {pt}         pt is leaf 1, and eta is missing
//! b.parquet   muon: {eta, Pt}, id    pt is leaf 1, and eta is leaf 0
//! ```

use crate::expr::ColumnId;
use crate::source::catalog::columns::{Columns, Role};
use crate::source::catalog::name_case::find_field;
use crate::source::catalog::types::leaves::{children, leaf_count};
use crate::source::parquet::read::DataFile;
use arrow::datatypes::DataType;
use std::sync::Arc;

/// A leaf column of one file, and its index there. During the search it may also be a nested field,
/// with the index of its first leaf.
#[derive(Clone, Copy)]
pub(super) struct FileLeaf<'a> {
    pub(super) file: &'a DataFile,
    pub(super) number: usize,
    pub(super) data_type: &'a DataType,
}

/// For each leaf of one of the table's columns, that leaf in each file that has it.
pub(super) fn file_leaves<'a>(
    files: &'a [Arc<DataFile>],
    columns: &Columns,
    id: ColumnId,
) -> Vec<Vec<FileLeaf<'a>>> {
    let column = &columns[id];
    let mut leaves = vec![Vec::new(); leaf_count(column.data_type())];
    for file in files.iter().filter(|_| column.role == Role::Data) {
        if let Some(own) = file.find_table_column(columns, &column.path) {
            let (number, data_type) = (file.leaves(own).start, file.columns[own].data_type());
            FileLeaf { file, number, data_type }.add_to(&mut leaves, column.data_type(), true);
        }
    }
    leaves
}

impl FileLeaf<'_> {
    /// Adds each leaf of this field to the list of the table's leaf that it matches. `leaves` has a
    /// list for each leaf of `in_table`. Without `by_name`, a struct's fields are matched by their
    /// order, as a map's key and value must be.
    fn add_to(self, mut leaves: &mut [Vec<Self>], in_table: &DataType, by_name: bool) {
        let (wanted, own) = match (children(in_table), children(self.data_type)) {
            (Some(wanted), Some(own)) => (wanted, own),
            (None, None) => return leaves[0].push(self),
            _ => return,
        };
        for (at, child) in wanted.iter().enumerate() {
            let of_child =
                leaves.split_off_mut(..leaf_count(child.data_type())).unwrap_or_default();
            let at = match (self.data_type, in_table) {
                (DataType::Struct(own), DataType::Struct(wanted)) if by_name => {
                    find_field(own, wanted, child.name())
                }
                _ => Some(at),
            };
            if let Some(at) = at {
                let before: usize =
                    own[..at].iter().map(|field| leaf_count(field.data_type())).sum();
                let own =
                    Self { number: self.number + before, data_type: own[at].data_type(), ..self };
                own.add_to(of_child, child.data_type(), !matches!(in_table, DataType::Map(..)));
            }
        }
    }
}
