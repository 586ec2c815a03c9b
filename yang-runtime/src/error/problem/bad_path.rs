//! Paths, queries and filters that do not lead where they are to.

use yang_schema::__private::quoted;

use super::Family;

family! {
    /// A path is valid for its schema, but not for what it is used for.
    enum BadPath: Data, InvalidValue {
        OtherEntry => "the path leads into another entry";
        NotData => "an operation or notification is not data";
        WholeList as MissingElement => "the path needs to name one entry";
        TreeItself => "the path must lead to a node inside the tree";
        KeylessEntryIsAbsent as DataMissing => "an entry on the way to it does not exist";
        TakesNoText
            => "expected the path of a leaf or leaf-list, or that of a container or keyed entry with no text";
        OtherValue => "the value must be the one that the path has";
        OtherKeys => "the entry must have the keys that the path has";
        KeyCount { keys: usize, texts: usize }
            => "expected one text for each of its {keys} keys, found {texts}";
        NoObject { path: String } => "{path} is no container or list entry";
        NotOneInstance => "expected one instance of the path's node";
        OtherResource { expected: String, found: String } as UnknownElement
            => "expected {expected}, found {found}";
        ResourceCount { path: String, count: usize } => "expected one {path}, found {count}";
        NotInReply as DataMissing => "the reply does not have this node";
        PathOfDiffUnknown as OperationNotSupported
            => "an edit needs the path of what it changes, which these values do not tell; \
                diff the trees that hold them";
        OldValueUnknown as OperationNotSupported
            => "the edit does not know what this was like before; invert the edit that `against` gives";
        NoSuchMessage { expected: &'static str, found: String } => "expected {expected}, found {found}";
    }
}

impl Family for BadPath {}

family! {
    /// A query or a filter is wrong in itself, or for the tree that it is given.
    enum BadQuery: Data, InvalidValue {
        XPath { text: String, why: String } => "invalid XPath {}: {why}", quoted(text);
        Wildcards { text: String, why: String } => "invalid path {}: {why}", quoted(text);
        Fields { text: String, why: String } => "invalid fields {}: {why}", quoted(text);
        DepthZero => "the depth is a number from 1 up";
        NoNodes { text: String } => "the filter {} does not give nodes", quoted(text);
        FilterType { name: String } as BadAttribute
            => "the type of a filter is \"subtree\" or \"xpath\", not {}", quoted(name);
        NoSelect as BadAttribute => "a filter of the type \"xpath\" needs the attribute \"select\"";
        TextInFilter as BadElement => "a filter cannot have text beside or in place of elements here";
        NoFilter as MissingElement => "the request has no filter";
        OtherSchema as OperationFailed => "the query was compiled for another schema";
        OutsideSubtree as OperationFailed => "an expression needs data outside this subtree";
        ContextUnseen { path: String } as DataMissing
            => "{path} is not in the tree that the query sees";
        NodeOfOtherTree { path: String } => "{path} is a node of another tree";
    }
}

impl Family for BadQuery {}
