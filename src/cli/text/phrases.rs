//! Phrases about an index that several commands print.

use super::units::{bytes, percent};
use crate::BuildReport;
use crate::bitmap::Codec;

/// The index's size beside the data's, such as `1.20 MB, 40.0% of the data's 3.00 MB`.
pub(crate) fn index_size(report: &BuildReport) -> String {
    let share = percent(report.index_bytes as f64 / report.data_bytes.max(1) as f64);
    format!("{}, {share} of the data's {}", bytes(report.index_bytes), bytes(report.data_bytes))
}

/// Lists codecs that come in sorted order, with VLC's segment lengths run together: `plain,
/// vlc-7/9/31`.
pub(crate) fn codec_list<'a>(codecs: impl IntoIterator<Item = &'a Codec>) -> String {
    let mut text = String::new();
    for codec in codecs {
        text += &match codec {
            Codec::Vlc(length) if text.ends_with(char::is_numeric) => format!("/{}", length.get()),
            _ if text.is_empty() => codec.to_string(),
            _ => format!(", {codec}"),
        };
    }
    text
}
