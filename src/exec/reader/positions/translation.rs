//! Translating a predicate into expressions over one partition's bit vectors.
//!
//! **Where the index cannot decide, it gives two answers.** It knows nothing of `pt > met`, nor of a
//! split bin without values. A *superset* keeps those positions and a *subset* drops them. Only
//! what lies between the two is checked on the values:
//!
//! ```text
//! bin of each position   0 2 1 1 3 0 2 1     the term splits bin 1, and takes all of bins 2 and 3
//! superset               0 1 1 1 1 0 1 1
//! subset                 0 1 0 0 1 0 1 0
//! to check               0 0 1 1 0 0 0 1
//! ```
//!
//! A position at which a computed condition fails is always between the two, so that the row check
//! sees it.

use super::bin_match::{BinMatch, match_bin, match_slots};
use super::bitmap_expr::{BitmapExpr, BitmapTerm};
use super::key_search::match_computed;
use super::prober::{Prober, Probes};
use crate::compute;
use crate::error::Result;
use crate::exec::reader::sources::{ColumnLocation, PartitionSources};
use crate::expr::{Computed, Predicate, Term, Test};
use crate::key::number::from_signed;
use crate::store::{Bin, Dictionary, StoredColumn};

/// What the index knows of a predicate in one partition.
pub(super) struct Translation<'a> {
    /// No position that passes or fails is missing from it.
    pub(super) superset: BitmapExpr<'a>,
    /// Every position in it passes. It is `None` if the superset is *exact*, and so is its own
    /// subset.
    pub(super) subset: Option<BitmapExpr<'a>>,
}

impl<'a> Translation<'a> {
    /// For a predicate that keeps all positions or none. `None` leaves them all to the row check.
    fn whole(keep: Option<bool>) -> Self {
        let subset = keep.is_none().then_some(BitmapExpr::Const(false));
        Self { superset: BitmapExpr::Const(keep != Some(false)), subset }
    }

    fn of_matches(column: &'a StoredColumn, matches: &[BinMatch]) -> Self {
        let expr = |keep_open| BitmapTerm::of_matches(column, matches, keep_open);
        let is_exact = matches.iter().all(BinMatch::is_exact);
        Self { superset: expr(true), subset: (!is_exact).then(|| expr(false)) }
    }
}

/// Translates the predicates of one partition.
pub(super) struct Translator<'a> {
    sources: PartitionSources<'a>,
    /// The share of the positions that the conjuncts so far are expected to leave.
    pub(super) share: f64,
    /// What computed conditions have been evaluated on so far.
    pub(super) probes: Probes,
}

impl<'a> Translator<'a> {
    pub(super) fn new(sources: PartitionSources<'a>) -> Self {
        Self { sources, share: 1.0, probes: Probes::default() }
    }

    pub(super) fn translate(&mut self, predicate: &Predicate) -> Result<Translation<'a>> {
        let (children, is_and) = match predicate {
            Predicate::Const(keep) => return Ok(Translation::whole(Some(*keep))),
            Predicate::Term(term) => return self.term(term),
            Predicate::Computed(computed) => return self.computed(computed),
            Predicate::And(children) => (children, true),
            Predicate::Or(children) => (children, false),
        };
        let mut parts = Vec::with_capacity(children.len());
        for child in children {
            let part = self.translate(child)?;
            // FALSE decides an AND, and TRUE an OR, even if the other operands are not exact.
            if let Translation { superset: BitmapExpr::Const(keep), subset: None } = part
                && keep != is_and
            {
                return Ok(part);
            }
            parts.push(part);
        }
        let subset = parts.iter().any(|part| part.subset.is_some()).then(|| {
            let subset = |part: &mut Translation<'a>| {
                part.subset.take().unwrap_or_else(|| part.superset.clone())
            };
            BitmapExpr::join(parts.iter_mut().map(subset).collect(), is_and)
        });
        let supersets = parts.into_iter().map(|part| part.superset).collect();
        Ok(Translation { superset: BitmapExpr::join(supersets, is_and), subset })
    }

    fn term(&self, term: &Term) -> Result<Translation<'a>> {
        if let Some(column) = self.sources.indexed(term.column)? {
            return Ok(Translation::of_matches(column, &match_slots(column, term)?));
        }
        // Even without an index, a constant column or the range of row numbers may decide all rows.
        Ok(Translation::whole(match (self.sources.locate(term.column)?, &term.test) {
            (ColumnLocation::Constant(value), _) => {
                Some(compute::evaluate_term(term, &value)?.value(0))
            }
            (ColumnLocation::RowNumber, Test::Keys(keys)) => {
                let [least, greatest] = self.row_number_keys();
                match match_bin(&Bin { count: 0, least, greatest, step: 1 }, keys, false) {
                    BinMatch::Unknown => None,
                    found => Some(matches!(found, BinMatch::All)),
                }
            }
            _ => None,
        }))
    }

    fn computed(&mut self, computed: &Computed) -> Result<Translation<'a>> {
        let Some(id) = computed.only_column() else { return Ok(Translation::whole(None)) };
        let (sources, row_numbers) = (self.sources, self.row_number_keys());
        let working_type = &sources.columns[id].working_type;
        if let Some(column) = sources.indexed(id)? {
            let prober =
                Prober::new(computed, working_type, column.dictionary()?, &mut self.probes);
            return Ok(Translation::of_matches(
                column,
                &match_computed(column, prober, self.share)?,
            ));
        }
        let mut prober = Prober::new(computed, working_type, &Dictionary::None, &mut self.probes);
        Ok(Translation::whole(match sources.locate(id)? {
            ColumnLocation::Constant(value) => prober.value(value)?,
            ColumnLocation::RowNumber => prober.ranges(row_numbers.to_vec())?[0],
            ColumnLocation::Parquet(_) => None,
        }))
    }

    /// The lowest and the highest key that `file_row_number` has in the partition.
    fn row_number_keys(&self) -> [u64; 2] {
        let rows = self.sources.file_rows();
        [rows.start, rows.end.saturating_sub(1)].map(|row| from_signed(row.cast_signed()))
    }
}
