//! One of several parts of a build that can run apart.

use std::{fmt, num::NonZeroU32, str::FromStr};

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("expected I/N with I from 0 to N, such as 2/8")]
pub struct InvalidShare;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Share {
    index: u32,
    count: NonZeroU32,
}

impl Share {
    pub const WHOLE: Self = Self {
        index: 0,
        count: NonZeroU32::MIN,
    };

    /// `None` unless `index`, which counts from 0, is below `count`.
    pub fn new(index: u32, count: u32) -> Option<Self> {
        let count = NonZeroU32::new(count).filter(|_| index < count)?;
        Some(Self { index, count })
    }

    /// The shares of a build in `count` parts, in order.
    pub fn all(count: u32) -> impl Iterator<Item = Self> {
        (0..count).filter_map(move |index| Self::new(index, count))
    }

    pub fn index(self) -> u32 {
        self.index
    }

    pub fn count(self) -> u32 {
        self.count.get()
    }

    /// Whether the piece of work with this number is this share's. Shares take them in turn.
    pub fn owns(self, number: u64) -> bool {
        number % u64::from(self.count()) == u64::from(self.index)
    }
}

impl FromStr for Share {
    type Err = InvalidShare;

    /// N/N is 0/N, so that schedulers which count from 0 and from 1 both cover every share.
    fn from_str(text: &str) -> Result<Self, InvalidShare> {
        let parse = |(index, count): (&str, &str)| {
            let (index, count) = (index.parse().ok()?, count.parse().ok()?);
            Self::new(if index == count { 0 } else { index }, count)
        };
        text.split_once('/').and_then(parse).ok_or(InvalidShare)
    }
}

impl fmt::Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counting_from_one_covers_every_number_once() {
        let shares: Vec<Share> = ["1/3", "2/3", "3/3"].map(|t| t.parse().unwrap()).into();
        for number in 0..9 {
            assert_eq!(shares.iter().filter(|s| s.owns(number)).count(), 1);
        }
        for text in ["4/3", "0/0", "-1/3", "1", "a/b"] {
            assert_eq!(text.parse::<Share>(), Err(InvalidShare), "{text}");
        }
    }
}
