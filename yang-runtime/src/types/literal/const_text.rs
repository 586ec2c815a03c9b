//! What `format!` and `==` do for text, in a `const` context.

pub(crate) const fn position(names: &[&str], wanted: &[u8]) -> Option<usize> {
    let mut index = 0;
    while index < names.len() {
        let name = names[index].as_bytes();
        let mut at = 0;
        while name.len() == wanted.len() && at < name.len() && name[at] == wanted[at] {
            at += 1;
        }
        if name.len() == wanted.len() && at == name.len() {
            return Some(index);
        }
        index += 1;
    }
    None
}

/// Text built in a `const` context, cut off where it gets too long.
pub(crate) struct Message {
    bytes: [u8; 600],
    length: usize,
}

impl Message {
    pub const fn new() -> Self {
        Self {
            bytes: [0; 600],
            length: 0,
        }
    }

    pub const fn push(&mut self, text: &str) -> &mut Self {
        let mut bytes = text.as_bytes();
        while let [byte, rest @ ..] = bytes {
            self.byte(*byte);
            bytes = rest;
        }
        self
    }

    const fn byte(&mut self, byte: u8) {
        if self.length < self.bytes.len() {
            self.bytes[self.length] = byte;
            self.length += 1;
        }
    }

    pub const fn number(&mut self, value: i128, fraction_digits: u8) -> &mut Self {
        self.push(if value < 0 { "-" } else { "" });
        let value = value.unsigned_abs();
        let mut place = if value == 0 { 0 } else { value.ilog10() };
        if place < fraction_digits as u32 {
            place = fraction_digits as u32;
        }
        loop {
            self.byte(b'0' + (value / 10u128.pow(place) % 10) as u8);
            if place == 0 {
                return self;
            }
            self.push(if place == fraction_digits as u32 {
                "."
            } else {
                ""
            });
            place -= 1;
        }
    }

    pub const fn ranges(&mut self, mut ranges: &[(i128, i128)], fraction_digits: u8) -> &mut Self {
        while let [(low, high), rest @ ..] = ranges {
            self.number(*low, fraction_digits);
            if *low != *high {
                self.push("..").number(*high, fraction_digits);
            }
            self.push(if rest.is_empty() { "" } else { " | " });
            ranges = rest;
        }
        self
    }

    pub const fn names(&mut self, mut names: &[&str]) -> &mut Self {
        while let [name, rest @ ..] = names
            && self.length < self.bytes.len()
        {
            self.push("\"")
                .push(name)
                .push(if rest.is_empty() { "\"" } else { "\", " });
            names = rest;
        }
        self
    }

    pub const fn as_str(&self) -> &str {
        let mut length = self.length;
        loop {
            match str::from_utf8(self.bytes.split_at(length).0) {
                Ok(text) => return text,
                Err(_) => length -= 1,
            }
        }
    }
}
