//! Indexes into the arenas of a schema.

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            #[doc(hidden)]
            #[inline]
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// Returns the id as a number that counts from 0, to index a table that you keep beside
            /// the schema.
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// The id of a [`Node`](crate::Node) in one schema. `schema[id]` gives the node.
    NodeId,
    /// The id of a [`Type`](crate::Type) in one schema. `schema[id]` gives the type.
    TypeId,
    /// The id of a [`Module`](crate::Module) in one schema. `schema[id]` gives the module.
    ModuleId,
    /// The id of an [`Identity`](crate::Identity) in one schema. `schema[id]` gives the identity.
    IdentityId,
    /// The id of an [`XPath`](crate::XPath) in one schema. `schema[id]` gives the expression.
    XPathId,
    /// Names the prefixes of one source file.
    ScopeId,
}

impl NodeId {
    /// The datastore: the parent of every module's top-level nodes.
    pub const ROOT: Self = Self(0);
}
