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

            /// The position in its arena, for tables kept beside the schema.
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// Names a [`Node`](crate::Node) of one schema.
    NodeId,
    /// Names a [`Type`](crate::Type) of one schema.
    TypeId,
    /// Names a [`Module`](crate::Module) of one schema.
    ModuleId,
    /// Names an [`Identity`](crate::Identity) of one schema.
    IdentityId,
    /// Names an [`XPath`](crate::XPath) of one schema.
    XPathId,
    /// Names the prefixes of one source file.
    ScopeId,
}

impl NodeId {
    /// The datastore: the parent of every module's top-level nodes.
    pub const ROOT: Self = Self(0);
}
