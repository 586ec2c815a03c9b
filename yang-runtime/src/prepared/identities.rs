//! The identities that a leaf takes. Most leaves take so few that comparing a text with each is
//! quicker than hashing it.

use yang_schema::__private::{Names, Value, same_bytes};
use yang_schema::{ModuleId, Schema, Symbol, TypeId};

/// Past this many spellings, a leaf gets none.
const FEW: usize = 64;

/// One way in which JSON names an identity.
#[derive(Clone)]
pub(super) struct Spelling {
    text: Box<str>,
    identity: Symbol,
}

impl Spelling {
    /// The bare and the qualified names that `ty` takes in a leaf of `module`.
    #[cold]
    pub fn all(schema: &Schema, ty: TypeId, module: ModuleId) -> Box<[Self]> {
        let taken = schema
            .identities()
            .filter(|&id| schema.identity_value(ty, id).is_ok());
        let bare = taken.clone().map(|id| schema[id].name());
        let qualified = taken.map(|id| schema[id].qualified.as_str());
        let read = |text: &str| match schema.parse_member(ty, text, Names::Modules(module)) {
            Ok(Value::Identity(identity)) => Some(Self {
                text: text.into(),
                identity,
            }),
            _ => None,
        };
        let all: Box<[_]> = bare
            .chain(qualified)
            .filter_map(read)
            .take(FEW + 1)
            .collect();
        if all.len() > FEW { Box::default() } else { all }
    }

    #[inline]
    pub fn identity_of(&self, text: &str) -> Option<&Symbol> {
        same_bytes(self.text.as_bytes(), text.as_bytes()).then_some(&self.identity)
    }
}
