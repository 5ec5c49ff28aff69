//! Computes with integers and decimals of every type, as integers of three widths.
//!
//! The *unscaled* value of a decimal is its digits without the point: 1.25 as a DECIMAL(15,2) is
//! 125. An integer is its own unscaled value. A kernel is written once, for any [`Unscaled`]. It
//! reads its arguments in the narrowest width that holds all its types, and checks each result
//! against the range of the result's type. So `%` on TINYINT and on BIGINT are one loop.
//!
//! | File | Has |
//! |---|---|
//! | [`widths`] | The three integers, and the choice among them |
//! | [`digits`] | The digits and the range of each type |
//! | [`arrays`] | The way from arrays to unscaled values, and back |
//! | [`kernels`] | Kernels that check their results |
//! | [`rounding`] | The ways to round a quotient or a float |

mod arrays;
mod digits;
mod kernels;
mod rounding;
mod widths;

pub(super) use arrays::{read, write};
pub(super) use digits::{precision, range, scale, whole_digits};
pub(super) use kernels::{Output, binary, unary};
pub(super) use rounding::Rounding;
pub(super) use widths::{Unscaled, narrowest};
