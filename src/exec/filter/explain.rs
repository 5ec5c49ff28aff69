//! What `explain` shows: how each conjunct of a predicate is answered, summed over the partitions.

use super::count::count;
use crate::bitmap::Codec;
use crate::error::{Error, Result};
use crate::exec::dataset::Dataset;
use crate::exec::reader::{BinUsage, Executor, PartitionReader, Probes, conjuncts};
use crate::expr::Predicate;
use std::collections::{BTreeMap, BTreeSet};

/// Counting the rows that a conjunct leaves is a query of its own, so it is done only for this many.
const MAX_COUNTED_CONJUNCTS: usize = 32;

/// The most operands that are spelt out in the text of a nested AND or OR.
const MAX_SHOWN_OPERANDS: usize = 4;

/// How a predicate is answered on a whole table.
pub(crate) struct Explanation {
    /// The rows in the table.
    pub(crate) rows: u64,
    pub(crate) partitions: usize,
    /// How many partitions were ruled out by their bins or by the names of their folders.
    pub(crate) skipped: usize,
    /// One for each operand of the outermost AND, in the order in which most partitions run them.
    pub(crate) terms: Vec<ExplainedTerm>,
    /// How often each pair of codecs was merged in compressed form.
    pub(crate) merges: BTreeMap<(Codec, Codec), usize>,
}

/// One line of an [`Explanation`]: a term, or another operand of the outermost AND.
#[derive(Default)]
pub(crate) struct ExplainedTerm {
    pub(crate) text: String,
    /// The executors that ran it in any partition.
    pub(crate) executors: BTreeSet<Executor>,
    /// The slots of its columns, summed over the partitions that ran it.
    pub(crate) slots: usize,
    /// How many of those slots are wholly in.
    pub(crate) whole: usize,
    /// How many of those slots are split by a bound.
    pub(crate) split: usize,
    /// The codecs of the vectors that it reads.
    pub(crate) codecs: BTreeSet<Codec>,
    /// What its computed conditions were evaluated on, for the index to answer them.
    pub(crate) probes: Probes,
    /// The rows that pass this line and all before it.
    pub(crate) rows_left: Option<u64>,
}

/// `counting` is whether the query wants only the number of matching rows, which can change the plan.
pub(crate) fn explain(
    dataset: &Dataset,
    predicate: &Predicate,
    counting: bool,
) -> Result<Explanation> {
    let conjuncts = conjuncts(predicate);
    let mut lines: Vec<ExplainedTerm> = conjuncts.iter().map(ExplainedTerm::new).collect();
    // Partitions may run the conjuncts in different orders. So each conjunct is ranked by the
    // sum of its turns in those orders.
    let (mut turns, mut skipped, mut merges) = (vec![0; conjuncts.len()], 0, BTreeMap::new());
    for number in 0..dataset.partitions.len() {
        let report = PartitionReader::new(dataset, number).explain(predicate, counting)?;
        skipped += usize::from(report.is_skipped);
        for (turn, run) in report.runs.into_iter().enumerate() {
            lines[run.conjunct].add(run.executor, run.bins);
            turns[run.conjunct] += turn;
        }
        for (conjunct, probes) in report.probes {
            lines[conjunct].probes += probes;
        }
        for (a, b) in report.merges {
            *merges.entry((a.min(b), a.max(b))).or_default() += 1;
        }
    }

    let mut lines: Vec<(usize, ExplainedTerm)> = lines.into_iter().enumerate().collect();
    lines.sort_by_key(|&(conjunct, _)| turns[conjunct]);
    let mut so_far = Vec::new();
    for (conjunct, line) in lines.iter_mut().take(MAX_COUNTED_CONJUNCTS) {
        so_far.push(conjuncts[*conjunct].clone());
        // A cast may fail in rows that only a later line drops. This line then has no count.
        line.rows_left = match count(dataset, &Predicate::all(so_far.clone())) {
            Err(Error::Compute { .. }) => crate::interrupt::check().map(|()| None)?,
            counted => Some(counted?),
        };
    }
    Ok(Explanation {
        rows: dataset.rows(),
        partitions: dataset.partitions.len(),
        skipped,
        terms: lines.into_iter().map(|(_, line)| line).collect(),
        merges,
    })
}

impl ExplainedTerm {
    fn new(conjunct: &Predicate) -> Self {
        Self { text: text(conjunct), ..Self::default() }
    }

    fn add(&mut self, executor: Executor, bins: BinUsage) {
        self.executors.insert(executor);
        self.slots += bins.slots;
        self.whole += bins.whole;
        self.split += bins.split;
        self.codecs.extend(bins.codecs);
    }
}

/// A predicate as short SQL, such as `(a < 1 OR b < 2 OR c < 3 OR d < 4 OR 7 more)`.
fn text(predicate: &Predicate) -> String {
    let (operands, word) = match predicate {
        Predicate::Const(keep) => return if *keep { "TRUE" } else { "FALSE" }.to_owned(),
        Predicate::Term(term) => return term.text.clone(),
        Predicate::Computed(computed) => return computed.text().to_owned(),
        Predicate::And(operands) => (operands, " AND "),
        Predicate::Or(operands) => (operands, " OR "),
    };
    let hidden = operands.len().saturating_sub(MAX_SHOWN_OPERANDS);
    let more = (hidden > 0).then(|| format!("{hidden} more"));
    let shown = operands.iter().take(MAX_SHOWN_OPERANDS).map(text).chain(more);
    format!("({})", shown.collect::<Vec<_>>().join(word))
}
