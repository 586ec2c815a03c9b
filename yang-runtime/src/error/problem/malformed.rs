//! Input that is no document, or too large a one, or that could not be read.

use yang_schema::__private::quoted;

use super::Family;

family! {
    /// The input is not well-formed.
    enum Malformed: Syntax, MalformedMessage {
        Empty => "the input is empty";
        Utf32 => "the input looks like UTF-32; save it as UTF-8";
        Gzip => "the input is compressed with gzip";
        CborForText => "the input is not text; it looks like CBOR";
        TextForCbor { found: &'static str } => "the input is not CBOR; it looks like {found}";
        OtherText { expected: &'static str, found: &'static str }
            => "expected {expected}, but this looks like {found}";
        CborFromStr => "CBOR is read from bytes, not from text";
        HtmlPage => "the input is an HTML page, perhaps a server's error page";
        CodeFence => "the input starts with a Markdown code fence";
        HttpHeaders => "the input starts with HTTP headers";
        ChunkFraming => "the input still has the chunk framing of NETCONF 1.1";
        UnknownCodePage { name: String }
            => "the encoding {} is not supported; save the file as UTF-8", quoted(name);
        #[cfg(feature = "code-pages")]
        NotInCodePage { name: String }
            => "the input declares the encoding {}, but is not valid in it", quoted(name);
        NotUtf8 { byte: u8 } => "the byte 0x{byte:02X} is not valid UTF-8; \
            if the file is in a legacy code page, save it as UTF-8";
        NotUtf16 => "the input starts as UTF-16, but is not valid UTF-16";
        /// `found` is one character only: what follows may be a secret that has lost its quotes.
        Unexpected { expected: &'static str, found: char }
            => "expected {expected}, found {}", quoted(&found.to_string());
        EndsEarly { expected: &'static str } => "the document ends where {expected} should be";
        TopIsNoObject { expected: &'static str, found: &'static str }
            => "expected {expected} at the top, found {found}";
        EnvelopeIsNoObject => "this envelope must be an object";

        JsonComment => "JSON allows no comments";
        JsonTrailingComma => "JSON allows no trailing comma";
        JsonSingleQuote => "JSON strings need double quotes";
        JsonEscape => "JSON has no such escape";
        JsonUnclosedString => "this string is never closed";
        JsonControl => "a control character in a string must be escaped";
        JsonShortUnicode => "\\u needs four hexadecimal digits";
        JsonLoneSurrogate => "this escape is half of a surrogate pair";
        JsonNumber => "this is no JSON number";

        CborCutShort => "the input ends before its last item does";
        CborHead { byte: u8 } => "no CBOR item starts with the byte 0x{byte:02X} here";
        CborText => "a text string is not valid UTF-8";
        CborLongSimple => "a simple value below 32 takes one byte";
        CborTrailingBytes => "there are bytes after the end of the document";

        XmlCharacter { found: char } => "XML may not hold U+{:04X}", u32::from(*found);
        XmlName { written: String } => "{} is no XML name", quoted(written);
        XmlBareLessThan => "this \"<\" starts no tag; in text, escape it as &lt;";
        XmlCdataEnd => "text may not hold \"]]>\"; escape its \">\" as &gt;";
        XmlReference => "this is no entity or character reference of XML; escape \"&\" as &amp;";
        XmlDoctype => "a DOCTYPE is not allowed";
        XmlDashesInComment => "a comment may not hold \"--\"";
        XmlDeclaration => "an XML declaration reads <?xml version=\"1.0\" encoding=\"UTF-8\"?>";
        XmlLateDeclaration => "an XML declaration may only stand at the very start";
        XmlUnclosed { what: &'static str } => "the document ends inside this {what}";
        XmlUnclosedElement { name: String }
            => "the document ends inside the element {}", quoted(name);
        XmlWrongEnd { expected: String, found: String }
            => "expected the end of {}, found the end of {}", quoted(expected), quoted(found);
        XmlEndWithoutStart { found: String }
            => "expected an element, found the end of {}", quoted(found);
        XmlText => "expected an element, found text";
        XmlNoElement => "the document has no element";
        XmlLessThanInAttribute => "an attribute may not hold \"<\"; escape it as &lt;";
        XmlRepeatedAttribute { name: String } => "the attribute {} is given twice", quoted(name);
        XmlUndeclaredPrefix { prefix: String } => "the prefix {} is not declared", quoted(prefix);
        XmlEmptyNamespace { name: String } => "{} is declared with no namespace", quoted(name);
        XmlReservedNamespace { name: String }
            => "{} uses a prefix or a namespace that XML reserves", quoted(name);
    }
}

impl Family for Malformed {}

family! {
    /// A limit was passed.
    enum Excess: Limit, TooBig {
        InputSize { limit: usize } => "the input is larger than the limit of {limit} bytes";
        Depth => "the document is nested past the depth limit";
        Warnings { limit: usize } => "the document has more warnings than the limit of {limit}";
        XPath { what: &'static str } => "XPath evaluation is past the limit on its {what}";
        Attributes { limit: usize } => "attributes or namespaces are past the limit of {limit}";
        NamespaceLength { limit: usize }
            => "a namespace or its prefix is longer than the limit of {limit} bytes";
    }
}

impl Family for Excess {}

family! {
    /// A reader or a writer failed.
    enum Failure: Io, OperationFailed {
        Io { words: String } => "{words}";
    }
}

impl Family for Failure {}
