//! Rows whose value could not be computed.
//!
//! A failed cast or an overflow is not an error at once, because the row may not matter:
//!
//! ```text
//! x                                  5      300      900
//! x::TINYINT                         5      fault    fault
//! x < 500                            true   true     false
//! x < 500 AND x::TINYINT > 0         true   fault    false
//! ```
//!
//! Faults travel up the tree beside the values, and CASE, AND and OR drop those that they exclude.
//! Only a fault that reaches the top is an error. So whether a statement fails does not depend on
//! the order in which its terms are run, and an index and a scan agree on it.

use super::text_limits::text_bytes;
use crate::compute::cast;
use crate::compute::elementwise::index_of;
use crate::error::Error;
use crate::expr::text::{abbreviate, joined};
use crate::expr::{Arguments, CastKind, Expr, Failure, Operator, SqlType};
use arrow::array::{Array, ArrayRef, AsArray, BooleanBufferBuilder};
use arrow::buffer::BooleanBuffer;
use arrow::compute::kernels::substring::substring_by_char;
use std::sync::Arc;

/// The rows of a block that have no value, and why. No row is listed twice.
#[derive(Clone, Default)]
pub(in crate::compute) struct Faults(Vec<Fault>);

/// Rows that failed in one node, for one reason.
#[derive(Clone)]
struct Fault {
    rows: BooleanBuffer,
    failure: Failure,
    node: Expr,
    /// The values that the node was given, which the error shows.
    arguments: Vec<ArrayRef>,
}

impl Faults {
    /// What a node's kernel has reported, in a block of `rows` rows. If the kernel ran on constants,
    /// its one row stands for them all.
    pub(super) fn of_kernel(node: &Expr, arguments: Arguments, rows: usize) -> Self {
        let (arrays, is_constant) = (arguments.arrays, arguments.rows < rows);
        let mut by_failure: Vec<(Failure, BooleanBufferBuilder)> = Vec::new();
        for (row, failure) in arguments.into_failures() {
            let known = by_failure.iter().position(|(known, _)| *known == failure);
            let index = known.unwrap_or_else(|| {
                let mut failed = BooleanBufferBuilder::new(rows);
                failed.append_n(rows, is_constant);
                by_failure.push((failure, failed));
                by_failure.len() - 1
            });
            by_failure[index].1.set_bit(row, true);
        }
        let fault = |(failure, mut rows): (Failure, BooleanBufferBuilder)| Fault {
            rows: rows.finish(),
            failure,
            node: node.clone(),
            arguments: arrays.iter().map(shortened).collect(),
        };
        Self(by_failure.into_iter().map(fault).collect())
    }

    pub(in crate::compute) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A bit for each row that has a fault, or `None` if none has.
    pub(in crate::compute) fn rows(&self) -> Option<BooleanBuffer> {
        self.0.iter().map(|fault| fault.rows.clone()).reduce(|all, rows| &all | &rows)
    }

    /// The rows that a wider type may cure, or `None` if there are none.
    pub(super) fn overflowed_rows(&self) -> Option<BooleanBuffer> {
        let overflows = self.0.iter().filter(|fault| fault.is_overflow());
        overflows.map(|fault| fault.rows.clone()).reduce(|all, rows| &all | &rows)
    }

    /// Adds the faults of `other`, in the rows that have none yet.
    pub(in crate::compute) fn add(&mut self, mut other: Self) {
        if !other.is_empty() {
            if let Some(known) = self.rows() {
                other.keep_only(&!&known);
            }
            self.0.append(&mut other.0);
        }
    }

    /// Forgets the faults of all rows but these.
    pub(in crate::compute) fn keep_only(&mut self, rows: &BooleanBuffer) {
        self.0.retain_mut(|fault| {
            fault.rows = &fault.rows & rows;
            fault.rows.count_set_bits() > 0
        });
    }

    /// The error for the first row that has a fault, if one has.
    pub(in crate::compute) fn first_error(&self) -> Option<Error> {
        let first_rows =
            self.0.iter().filter_map(|each| Some((each.rows.set_indices().next()?, each)));
        first_rows
            .min_by_key(|&(row, _)| row)
            .map(|(row, fault)| Error::compute(fault.message(row)))
    }
}

impl Fault {
    fn is_overflow(&self) -> bool {
        self.failure == Failure::Overflow
            && !matches!(self.node.operator(), Operator::Cast(CastKind::Explicit, _))
    }

    fn message(&self, row: usize) -> String {
        let shown = self.arguments.iter().zip(self.node.operands());
        let shown = shown.map(|(array, operand)| {
            show(&array.slice(index_of(array, row), 1), operand.sql_type())
        });
        let (values, sql_type) = (shown.take(8).collect::<Vec<_>>(), self.node.sql_type());
        let is_symbol = |name: &str| !name.starts_with(char::is_alphabetic);
        let subject = match (self.node.operator(), &values[..]) {
            (Operator::Call(name, _), [x]) if is_symbol(name) => format!("{name}({x})"),
            (Operator::Call(name, _), [x, y]) if is_symbol(name) => format!("{x} {name} {y}"),
            (Operator::Call(name, _), _) => format!("{name}({})", joined(values.iter(), ", ")),
            _ => values.concat(),
        };
        let is_explicit = matches!(self.node.operator(), Operator::Cast(CastKind::Explicit, _));
        let remedy = match self.node.operator() {
            Operator::Call("+" | "-" | "*", _) if *sql_type == SqlType::BIGINT => {
                "; cast an operand to HUGEINT or DOUBLE"
            }
            _ if is_explicit => "; TRY_CAST gives null for such values",
            _ => "",
        };
        match (self.node.operator(), self.failure) {
            (_, Failure::Overflow) => format!("{subject} does not fit in {sql_type}{remedy}"),
            (Operator::Cast(..), Failure::Invalid(expected)) => {
                format!("cannot cast {subject} to {sql_type}: expected {expected}{remedy}")
            }
            (_, Failure::Invalid(expected)) => format!("in {subject}, expected {expected}"),
        }
    }
}

/// Cuts long texts down to a little more than an error shows, so that faults hold little memory.
fn shortened(array: &ArrayRef) -> ArrayRef {
    const KEPT_CHARS: usize = 128;
    let long =
        array.as_string_opt::<i64>().filter(|_| text_bytes(array) > KEPT_CHARS * array.len());
    let cut = long.and_then(|texts| substring_by_char(texts, 0, Some(KEPT_CHARS as u64)).ok());
    cut.map_or_else(|| array.clone(), |texts| Arc::new(texts))
}

/// One value as it would be written in SQL.
fn show(value: &ArrayRef, sql_type: &SqlType) -> String {
    let as_text = match cast::routine(sql_type, &SqlType::Text) {
        Some(routine) => {
            (routine.kernel)(&mut Arguments::new(std::slice::from_ref(value), 1, usize::MAX)).ok()
        }
        None => Some(value.clone()),
    };
    match as_text.as_ref().and_then(|text| text.as_string_opt::<i64>()?.iter().next()?) {
        Some(text) if sql_type.is_number() => text.to_owned(),
        Some(text) => format!("'{}'", abbreviate(text.escape_debug())),
        None => "NULL".to_owned(),
    }
}
