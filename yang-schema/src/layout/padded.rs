//! Short text that is written very often.

const WIDTH: usize = 32;

/// ASCII text with spare room behind it. Copying a fixed length and cutting back needs no call and
/// no branch on the length.
#[derive(Clone, Debug)]
pub struct Padded {
    padded: Box<str>,
    length: usize,
}

impl Padded {
    pub(crate) fn new(parts: [&str; 3]) -> Self {
        let text = parts.concat();
        Self { padded: format!("{text:0$}", WIDTH + 2).into(), length: text.len() }
    }

    /// Appends all but its first `skip` bytes, which are at most two.
    #[inline(always)]
    pub fn write(&self, out: &mut String, skip: usize) {
        if self.length > WIDTH {
            return out.push_str(&self.padded[skip..self.length]);
        }
        let end = out.len() + self.length - skip;
        out.push_str(&self.padded[skip..skip + WIDTH]);
        out.truncate(end);
    }
}
