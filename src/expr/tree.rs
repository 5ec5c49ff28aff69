//! The typed expression tree, which serves every clause of a statement.
//!
//! Each node is an [`Operator`] with its operands and its type. The binder has inserted every cast,
//! so evaluation never has to choose a type:
//!
//! ```text
//! price * (1 - discount) > 100, where both columns are DECIMAL(15,2)
//!
//! Test  keys above 100            BOOLEAN
//! └ Call  *                       DECIMAL(38,4)
//!   ├ Column  price               DECIMAL(15,2)
//!   └ Call  -                     DECIMAL(38,2)
//!     ├ Constant  1.00            DECIMAL(38,2)
//!     └ Cast                      DECIMAL(38,2)
//!       └ Column  discount        DECIMAL(15,2)
//! ```
//!
//! Nodes never change and are shared, so cloning a tree costs nothing. Two trees are equal if they
//! compute the same thing in the same way, which is how SELECT finds the expressions of GROUP BY.
//!
//! `a + b + c + …` is as deep as it is long. So every recursion over a tree, even the one that
//! drops it, goes through [`with_enough_stack`].

use super::column_id::ColumnId;
use super::comparator::Comparator;
use super::routine::Routine;
use super::sql_type::SqlType;
use super::stack::with_enough_stack;
use super::truth::TruthTable;
use super::value_set::Test;
use arrow::array::{Array, ArrayRef, AsArray, LargeStringArray, new_null_array};
use arrow::datatypes::DataType;
use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

/// An expression, with one value for each row.
#[derive(Clone)]
pub(crate) struct Expr(Arc<Node>);

struct Node {
    operator: Operator,
    operands: Vec<Expr>,
    sql_type: SqlType,
    data_type: DataType,
    /// The number of nodes, with a shared one counted each time that it is reached.
    size: usize,
    reads_columns: bool,
    hash: u64,
}

/// What a node does with its operands.
#[derive(Clone)]
pub(crate) enum Operator {
    Column(ColumnId),
    /// An array of one value. A *literal* was written without a type, and so takes that of the
    /// other arguments where it can: `7` fits a TINYINT, and `'2024-03-04'` a DATE.
    Constant {
        value: ArrayRef,
        is_literal: bool,
    },
    /// A function or an arithmetic operator, by its name in the table of functions.
    Call(&'static str, Routine),
    /// Converts its operand to the node's type.
    Cast(CastKind, Routine),
    /// The operands are a condition and a value for each WHEN, and then the value of ELSE.
    Case,
    /// The first operand that is not null.
    Coalesce,
    /// Compares two operands exactly, even if their types differ. It is null where either is.
    Compare(Comparator, Label),
    /// Whether the operand passes a test. It is null where the operand is.
    Test(Arc<KeyTest>, Label),
    /// NOT, `IS TRUE` and the like.
    Logic(TruthTable),
    /// Without operands it is true.
    And,
    /// Without operands, as in `x IN ()`, it is false.
    Or,
}

/// Who asked for a cast, which decides what becomes of a value that does not fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum CastKind {
    /// `CAST` or `::`. The row fails.
    Explicit,
    /// `TRY_CAST`. The value is null.
    Try,
    /// The binder inserted it. The row overflows.
    Implicit,
}

/// Short SQL that `explain` shows for a condition. It plays no part in equality.
pub(crate) type Label = Arc<str>;

/// A test of an operand's keys.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct KeyTest {
    pub(crate) test: Test,
    /// If the operand is an integer or a decimal that can overflow: the same test on the keys of
    /// its wider type, and then on those of DOUBLE.
    pub(crate) wider: Option<[Test; 2]>,
}

impl Expr {
    /// A column, whose arrays have this working type.
    pub(crate) fn column(id: ColumnId, data_type: &DataType) -> Self {
        Self::typed_column(id, SqlType::of(data_type), data_type.clone())
    }

    /// A column whose SQL type does not follow from its arrays, such as a sum of integers.
    pub(crate) fn typed_column(id: ColumnId, sql_type: SqlType, data_type: DataType) -> Self {
        Self::build(Operator::Column(id), Vec::new(), sql_type, data_type)
    }

    /// A constant. `value` is an array of one element, in the type's standard Arrow type.
    pub(crate) fn constant(value: ArrayRef, sql_type: SqlType) -> Self {
        Self::new(Operator::Constant { value, is_literal: false }, Vec::new(), sql_type)
    }

    /// A constant that was written without a type. See [`Operator::Constant`].
    pub(crate) fn literal(value: ArrayRef, sql_type: SqlType) -> Self {
        Self::new(Operator::Constant { value, is_literal: true }, Vec::new(), sql_type)
    }

    /// Text as it is written in quotes.
    pub(crate) fn text_literal(text: &str) -> Self {
        Self::literal(Arc::new(LargeStringArray::from(vec![text])), SqlType::Text)
    }

    pub(crate) fn null(sql_type: SqlType) -> Self {
        Self::constant(new_null_array(&sql_type.data_type(), 1), sql_type)
    }

    /// A node whose operands already have the types that the operator needs.
    pub(crate) fn new(operator: Operator, operands: Vec<Self>, sql_type: SqlType) -> Self {
        let data_type = sql_type.data_type();
        Self::build(operator, operands, sql_type, data_type)
    }

    /// The same node on other operands, which must have the types of those that they replace.
    pub(crate) fn with_operands(&self, operands: Vec<Self>) -> Self {
        let Node { operator, sql_type, data_type, .. } = &*self.0;
        Self::build(operator.clone(), operands, sql_type.clone(), data_type.clone())
    }

    fn build(
        operator: Operator,
        operands: Vec<Self>,
        sql_type: SqlType,
        data_type: DataType,
    ) -> Self {
        let size = operands.iter().fold(1_usize, |size, each| size.saturating_add(each.size()));
        let reads_columns =
            matches!(operator, Operator::Column(_)) || operands.iter().any(Self::reads_columns);
        let mut hasher = DefaultHasher::new();
        (&operator, &operands).hash(&mut hasher);
        let hash = hasher.finish();
        Self(Arc::new(Node { operator, operands, sql_type, data_type, size, reads_columns, hash }))
    }

    pub(crate) fn operator(&self) -> &Operator {
        &self.0.operator
    }

    pub(crate) fn operands(&self) -> &[Self] {
        &self.0.operands
    }

    pub(crate) fn sql_type(&self) -> &SqlType {
        &self.0.sql_type
    }

    /// The Arrow type of its values: a column's working type, and else the standard type.
    pub(crate) fn data_type(&self) -> &DataType {
        &self.0.data_type
    }

    /// The number of nodes that evaluating it visits, which the limit on terms bounds.
    pub(crate) fn size(&self) -> usize {
        self.0.size
    }

    /// Whether its value can differ from row to row.
    pub(crate) fn reads_columns(&self) -> bool {
        self.0.reads_columns
    }

    /// A number that only this node and its clones have, for as long as one of them exists.
    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// The column, if the expression is nothing more.
    pub(crate) fn as_column(&self) -> Option<ColumnId> {
        if let Operator::Column(id) = self.operator() { Some(*id) } else { None }
    }

    /// The array of one value, if the expression is a constant.
    pub(crate) fn as_constant(&self) -> Option<&ArrayRef> {
        if let Operator::Constant { value, .. } = self.operator() { Some(value) } else { None }
    }

    /// The value, if the expression is a constant text that is not null.
    pub(crate) fn as_text(&self) -> Option<&str> {
        self.as_constant()?.as_string_opt::<i64>()?.iter().next()?
    }

    /// Whether it is a constant that was written without a type.
    pub(crate) fn is_literal(&self) -> bool {
        matches!(self.operator(), Operator::Constant { is_literal: true, .. })
    }

    /// Whether it is text in quotes, which may stand for a value of another type.
    pub(crate) fn is_text_literal(&self) -> bool {
        self.is_literal() && *self.sql_type() == SqlType::Text
    }

    /// Whether it is a constant null, of any type.
    pub(crate) fn is_null(&self) -> bool {
        self.as_constant().is_some_and(|value| value.logical_null_count() > 0)
    }

    /// Every node of the tree, each before its operands.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let expr = pending.pop()?;
            pending.extend(expr.operands().iter().rev());
            Some(expr)
        })
    }

    /// The columns that it reads, in ascending order and without repeats.
    pub(crate) fn columns(&self) -> Vec<ColumnId> {
        columns_of([self])
    }
}

/// The columns that any of the expressions reads, in ascending order and without repeats.
pub(crate) fn columns_of<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> Vec<ColumnId> {
    let nodes = exprs.into_iter().flat_map(Expr::nodes);
    let mut columns: Vec<ColumnId> = nodes.filter_map(Expr::as_column).collect();
    columns.sort_unstable();
    columns.dedup();
    columns
}

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        let (a, b) = (&self.0, &other.0);
        Arc::ptr_eq(a, b)
            || (a.hash, &a.sql_type, &a.operator) == (b.hash, &b.sql_type, &b.operator)
                && with_enough_stack(|| a.operands == b.operands)
    }
}

impl Eq for Expr {}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.0.hash);
    }
}

/// A routine follows from its name and from the types of its node, so it need not be compared.
impl PartialEq for Operator {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Column(a), Self::Column(b)) => a == b,
            (Self::Constant { value: a, .. }, Self::Constant { value: b, .. }) => a == b,
            (Self::Call(a, _), Self::Call(b, _)) => a == b,
            (Self::Cast(a, _), Self::Cast(b, _)) => a == b,
            (Self::Compare(a, _), Self::Compare(b, _)) => a == b,
            (Self::Test(a, _), Self::Test(b, _)) => a == b,
            (Self::Logic(a), Self::Logic(b)) => a == b,
            (Self::Case | Self::Coalesce | Self::And | Self::Or, _) => {
                std::mem::discriminant(self) == std::mem::discriminant(other)
            }
            _ => false,
        }
    }
}

impl Hash for Operator {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        std::mem::discriminant(self).hash(hasher);
        match self {
            Self::Column(id) => id.hash(hasher),
            Self::Call(name, _) => name.hash(hasher),
            Self::Test(test, _) => test.test.hash(hasher),
            Self::Constant { value, .. } if value.logical_null_count() == 0 => {
                let (mut keys, value) = (Vec::new(), value.as_ref());
                // A value without keys, such as a list, is left to the comparison.
                if crate::key::array::append_numbers(value, &mut keys).is_err() {
                    crate::key::array::for_each_bytes(value, |key| key.hash(hasher)).ok();
                }
                keys.hash(hasher);
            }
            _ => {}
        }
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if !self.operands.is_empty() {
            with_enough_stack(|| self.operands.clear());
        }
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = match self.operator() {
            Operator::Column(id) => return write!(f, "#{}", id.0),
            Operator::Constant { value, .. } => {
                let text = arrow::util::display::array_value_to_string(value, 0);
                return write!(f, "{}::{}", text.unwrap_or_default(), self.sql_type());
            }
            Operator::Call(name, _) => (*name).to_owned(),
            Operator::Cast(kind, _) => format!("{kind:?}<{}>", self.sql_type()),
            Operator::Case => "Case".to_owned(),
            Operator::Coalesce => "Coalesce".to_owned(),
            Operator::Compare(comparator, _) => comparator.to_string(),
            Operator::Test(_, label) => format!("Test<{label}>"),
            Operator::Logic(table) => format!("{table:?}"),
            Operator::And => "And".to_owned(),
            Operator::Or => "Or".to_owned(),
        };
        with_enough_stack(|| write!(f, "{name}{:?}", self.operands()))
    }
}
