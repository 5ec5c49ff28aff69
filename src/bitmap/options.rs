//! What a user may ask of the chooser, and how it is spelled.

use super::{BitmapError, SegmentLength};
use std::fmt;
use std::str::FromStr;

/// Which codecs the chooser may take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CodecChoice {
    /// Whichever suits each vector, by [`Optimize`].
    #[default]
    Auto,
    /// VLC, at the smallest of the lengths that [`LengthChoice`] allows.
    Vlc,
    /// VLC at length 31.
    Wah,
    /// VLC at length 7.
    Bbc,
    /// [`Codec::Concise`](super::Codec::Concise).
    Concise,
    /// [`Codec::DGap`](super::Codec::DGap).
    DGap,
    /// [`Codec::Rrr`](super::Codec::Rrr).
    Rrr,
    /// [`Codec::Bsp`](super::Codec::Bsp).
    Bsp,
    /// [`Codec::Roaring`](super::Codec::Roaring).
    Roaring,
}

impl CodecChoice {
    const ALL: [Self; 9] = [
        Self::Auto,
        Self::Vlc,
        Self::Wah,
        Self::Bbc,
        Self::Concise,
        Self::DGap,
        Self::Rrr,
        Self::Bsp,
        Self::Roaring,
    ];
}

impl fmt::Display for CodecChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Auto => "auto",
            Self::Vlc => "vlc",
            Self::Wah => "wah",
            Self::Bbc => "bbc",
            Self::Concise => "concise",
            Self::DGap => "dgap",
            Self::Rrr => "rrr",
            Self::Bsp => "bsp",
            Self::Roaring => "roaring",
        })
    }
}

impl FromStr for CodecChoice {
    type Err = BitmapError;

    fn from_str(text: &str) -> Result<Self, BitmapError> {
        named(&Self::ALL, text)
    }
}

/// What [`CodecChoice::Auto`] aims for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Optimize {
    /// The smallest code that expands no slower than plain words are read.
    Speed,
    /// The smallest code that expands in at most 1.5 times the time that plain words take.
    #[default]
    Balanced,
    /// The smallest code.
    Size,
}

impl fmt::Display for Optimize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Speed => "speed",
            Self::Balanced => "balanced",
            Self::Size => "size",
        })
    }
}

impl FromStr for Optimize {
    type Err = BitmapError;

    fn from_str(text: &str) -> Result<Self, BitmapError> {
        named(&[Self::Speed, Self::Balanced, Self::Size], text)
    }
}

/// The one of `values` that is displayed as `text`.
fn named<T: Copy + fmt::Display>(values: &[T], text: &str) -> Result<T, BitmapError> {
    let names: Vec<String> = values.iter().map(T::to_string).collect();
    match names.iter().position(|name| name == text) {
        Some(index) => Ok(values[index]),
        None => Err(BitmapError::BadOption {
            expected: format!("one of {}", names.join(", ")),
            found: text.to_owned(),
        }),
    }
}

/// Which segment lengths VLC may take. Of those that tie in size, it takes the longest.
///
/// ```
/// use graybit::bitmap::LengthChoice;
///
/// assert_eq!("common-factor:7".parse(), Ok(LengthChoice::CommonFactor(7)));
/// assert!("common-factor:32".parse::<LengthChoice>().is_err());
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LengthChoice {
    /// Every length from 3 to 31.
    #[default]
    AllPossible,
    /// The multiples of a base from 1 to 31, so that any two vectors have a GCD of at least that.
    /// Any other base has no multiple among the lengths: parsing rejects it, and a chooser that is
    /// handed one takes length 31.
    CommonFactor(u8),
    /// One length for every vector.
    Fixed(SegmentLength),
}

impl LengthChoice {
    /// The lengths allowed, shortest first. There is at least one.
    pub(super) fn lengths(self) -> impl Iterator<Item = SegmentLength> {
        SegmentLength::all().filter(move |&length| match self {
            Self::AllPossible => true,
            Self::CommonFactor(base @ 1..=31) => length.get() % u32::from(base) == 0,
            Self::CommonFactor(_) => length == SegmentLength::WAH,
            Self::Fixed(fixed) => length == fixed,
        })
    }
}

impl fmt::Display for LengthChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AllPossible => f.pad("all-possible"),
            Self::CommonFactor(base) => f.pad(&format!("common-factor:{base}")),
            Self::Fixed(length) => length.fmt(f),
        }
    }
}

impl FromStr for LengthChoice {
    type Err = BitmapError;

    fn from_str(text: &str) -> Result<Self, BitmapError> {
        let choice = match text.strip_prefix("common-factor:") {
            Some(base) => {
                base.parse().ok().filter(|b| (1..=31).contains(b)).map(Self::CommonFactor)
            }
            None if text == "all-possible" => Some(Self::AllPossible),
            None => text.parse().ok().and_then(SegmentLength::new).map(Self::Fixed),
        };
        choice.ok_or_else(|| BitmapError::BadOption {
            expected: "all-possible, common-factor:B with B from 1 to 31, or a length from 3 to 31"
                .to_owned(),
            found: text.to_owned(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_are_displayed_as_they_are_parsed() {
        for text in ["all-possible", "common-factor:1", "common-factor:31", "3", "31"] {
            assert_eq!(text.parse::<LengthChoice>().unwrap().to_string(), text);
        }
        for text in ["auto", "vlc", "wah", "bbc", "concise", "dgap", "rrr", "bsp", "roaring"] {
            assert_eq!(text.parse::<CodecChoice>().unwrap().to_string(), text);
        }
        for text in ["speed", "balanced", "size"] {
            assert_eq!(text.parse::<Optimize>().unwrap().to_string(), text);
        }
    }

    #[test]
    fn a_bad_option_is_an_error_that_lists_the_good_ones() {
        for text in ["", "2", "32", "-7", "common-factor:", "common-factor:0", "common-factor:256"]
        {
            assert!(text.parse::<LengthChoice>().is_err(), "{text}");
        }
        assert_eq!(
            "fast".parse::<Optimize>().unwrap_err().to_string(),
            "expected one of speed, balanced, size, but found `fast`"
        );
    }

    #[test]
    fn a_common_factor_allows_its_multiples() {
        let lengths = |base| -> Vec<u32> {
            LengthChoice::CommonFactor(base).lengths().map(SegmentLength::get).collect()
        };
        assert_eq!(lengths(4), [4, 8, 12, 16, 20, 24, 28]);
        assert_eq!(lengths(7), [7, 14, 21, 28]);
        assert_eq!(lengths(9), [9, 18, 27]);
        assert_eq!(lengths(0), [31]);
        assert_eq!(lengths(200), [31]);
    }
}
