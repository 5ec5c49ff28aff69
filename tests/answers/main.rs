//! What SQL means, through the public API. Each answer is written out by hand, and must come from a
//! scan and from indexes whose bins fall in different places.

mod histograms;
mod manual;
mod results;
mod tables;
mod values;
