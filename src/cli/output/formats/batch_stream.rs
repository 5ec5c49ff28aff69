//! The input of every format's writer.

use crate::error::Result;
use arrow::array::RecordBatch;

/// The batches of a result, as they are computed.
pub(crate) type BatchStream<'a> = &'a mut dyn Iterator<Item = Result<RecordBatch>>;
