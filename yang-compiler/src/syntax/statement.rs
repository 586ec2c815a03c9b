//! Parsed files, and handles to their statements.

use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::path::{Path, PathBuf};

use yang_schema::Symbol;

use super::grammar;
use crate::options::MAX_DEPTH;
use crate::report::Span;

/// A byte offset, and what is wrong there.
pub type SyntaxError = (usize, String);

struct Statement {
    keyword: Symbol,
    /// Whether the keyword has a prefix. Every pass over a module asks this of every statement.
    is_extension: bool,
    argument: Option<Symbol>,
    offset: u32,
    argument_span: Range<u32>,
    parent: u32,
    /// The index after its last descendant.
    end: u32,
    /// It is faulty, and no pass meets it.
    is_left_out: bool,
}

/// A change to a faulty statement, so that later passes need not know of the fault.
pub enum Repair {
    LeaveOut(StmtId),
    Argument(StmtId, Symbol),
}

/// Names a statement of a file without borrowing the file.
#[derive(Clone, Copy)]
pub struct StmtId(u32);

/// What a parser builds: statements in the order written.
#[derive(Default)]
pub struct Parsed {
    statements: Vec<Statement>,
    open: Vec<u32>,
    /// Where a backslash in a double-quoted string escapes nothing.
    pub stray_backslashes: Vec<usize>,
    /// Where an unquoted string holds a quote.
    pub stray_quotes: Vec<usize>,
    /// The comments that hold a copyright notice.
    pub notices: Vec<Symbol>,
    /// The XML prefixes of a YIN file and their namespaces.
    pub xml_prefixes: Vec<(String, String)>,
}

impl Parsed {
    pub fn open(&mut self, keyword: Symbol, offset: usize) -> Result<(), SyntaxError> {
        if self.open.len() == MAX_DEPTH {
            return Err((
                offset,
                format!("statements are nested past the limit of {MAX_DEPTH}"),
            ));
        }
        if self.open.is_empty() && !self.statements.is_empty() {
            return Err((
                offset,
                "expected the end of the file after the module".to_owned(),
            ));
        }
        if self.open.is_empty() && !matches!(&*keyword, "module" | "submodule") {
            return Err((offset, "expected \"module\" or \"submodule\"".to_owned()));
        }
        let parent = self.open.last().copied().unwrap_or(0);
        let offset = offset as u32;
        let argument_span = offset..offset + keyword.len() as u32;
        self.open.push(self.statements.len() as u32);
        self.statements.push(Statement {
            is_extension: keyword.as_bytes().contains(&b':'),
            keyword,
            argument: None,
            offset,
            argument_span,
            parent,
            end: 0,
            is_left_out: false,
        });
        Ok(())
    }

    /// Gives the innermost open statement its argument.
    pub fn set_argument(&mut self, argument: &str, span: Range<usize>) {
        if let Some(&index) = self.open.last() {
            let statement = &mut self.statements[index as usize];
            statement.argument = Some(argument.into());
            statement.argument_span = span.start as u32..span.end as u32;
        }
    }

    /// Ends the innermost open statement, if there is one.
    pub fn close(&mut self) -> bool {
        let end = self.statements.len() as u32;
        self.open
            .pop()
            .map(|index| self.statements[index as usize].end = end)
            .is_some()
    }

    pub fn finish(self) -> Result<Self, SyntaxError> {
        match self
            .open
            .last()
            .map(|&index| &self.statements[index as usize])
        {
            Some(open) => Err((
                open.offset as usize,
                format!("this \"{}\" is never closed", open.keyword),
            )),
            None if self.statements.is_empty() => Err((0, "the file holds no module".to_owned())),
            None => Ok(self),
        }
    }
}

/// A module or submodule.
pub struct File {
    pub path: PathBuf,
    pub text: String,
    pub parsed: Parsed,
    /// `name@revision`.
    pub label: Symbol,
    pub is_version_1_1: bool,
    /// Its position among the loaded files.
    pub id: usize,
    /// The file of the module that it is, or belongs to.
    pub owner: usize,
    /// The module file that each prefix stands for, its own first.
    pub prefixes: Vec<(Symbol, usize)>,
    /// The prefix and module of each import that could not be loaded.
    pub lost_imports: Vec<(Symbol, Symbol)>,
    /// The submodule files that it includes itself.
    pub includes: Vec<usize>,
    /// The other revisions in the folders, if this one was taken only for being the newest.
    pub passed_over: Vec<String>,
}

impl File {
    pub(super) fn new(path: &Path, text: String, parsed: Parsed) -> Self {
        let mut file = Self {
            path: path.to_owned(),
            text,
            parsed,
            label: Symbol::default(),
            is_version_1_1: false,
            id: 0,
            owner: 0,
            prefixes: Vec::new(),
            lost_imports: Vec::new(),
            includes: Vec::new(),
            passed_over: Vec::new(),
        };
        file.read_header();
        file
    }

    fn read_header(&mut self) {
        self.label = format!("{}@{}", self.name(), self.revision().unwrap_or("")).into();
        self.is_version_1_1 = self.root().value_of("yang-version") == Some("1.1");
    }

    pub fn repair(&mut self, repairs: Vec<Repair>) {
        let statements = &mut self.parsed.statements;
        for repair in repairs {
            match repair {
                Repair::LeaveOut(id) => statements[id.0 as usize].is_left_out = true,
                Repair::Argument(id, text) => statements[id.0 as usize].argument = Some(text),
            }
        }
        self.read_header();
    }

    pub fn name(&self) -> &str {
        self.root().argument()
    }

    pub fn is_submodule(&self) -> bool {
        self.root().keyword() == "submodule"
    }

    pub fn stmt(&self, id: StmtId) -> Stmt<'_> {
        Stmt {
            file: self,
            index: id.0,
        }
    }

    /// The module that `prefix` would stand for, had its import been loaded.
    pub fn lost_import(&self, prefix: &str) -> Option<&str> {
        let mut lost = self.lost_imports.iter();
        lost.find(|(known, _)| *known == prefix)
            .map(|(_, module)| module.as_str())
    }

    pub fn root(&self) -> Stmt<'_> {
        Stmt {
            file: self,
            index: 0,
        }
    }

    pub fn revision(&self) -> Option<&str> {
        self.root().all("revision").map(Stmt::argument).max()
    }

    pub fn span(&self, range: Range<usize>) -> Span<'_> {
        Span {
            file: &self.path,
            text: &self.text,
            range,
        }
    }
}

/// A statement of a file.
#[derive(Clone, Copy)]
pub struct Stmt<'a> {
    pub file: &'a File,
    index: u32,
}

impl<'a> Stmt<'a> {
    fn get(self) -> &'a Statement {
        &self.file.parsed.statements[self.index as usize]
    }

    pub fn id(self) -> StmtId {
        StmtId(self.index)
    }

    pub fn keyword(self) -> &'a str {
        self.get().keyword.as_str()
    }

    pub fn is_extension(self) -> bool {
        self.get().is_extension
    }

    /// The argument, or nothing where the grammar has reported it missing.
    pub fn argument(self) -> &'a str {
        self.get().argument.as_deref().unwrap_or("")
    }

    pub fn has_argument(self) -> bool {
        self.get().argument.is_some()
    }

    pub fn written_argument(self) -> Option<Symbol> {
        self.get().argument.clone()
    }

    pub fn symbol(self) -> Symbol {
        self.written_argument().unwrap_or_default()
    }

    pub fn offset(self) -> u32 {
        self.get().offset
    }

    pub fn keyword_span(self) -> Span<'a> {
        let start = self.offset() as usize;
        self.file.span(start..start + self.keyword().len())
    }

    /// Its text with all that it holds, up to the next statement.
    pub fn whole_span(self) -> Span<'a> {
        let next = self.file.parsed.statements.get(self.get().end as usize);
        let end = next.map_or(self.file.text.len(), |next| next.offset as usize);
        self.file.span(self.offset() as usize..end)
    }

    /// Whether the two are written alike, apart from their documentation.
    pub fn says_the_same_as(self, other: Stmt<'_>) -> bool {
        let matters = |child: &Stmt<'_>| !grammar::is_documentation(child.keyword());
        let mut others = other.children().filter(matters);
        let mut children = self.children().filter(matters);
        self.keyword() == other.keyword()
            && self.argument() == other.argument()
            && children.all(|child| others.next().is_some_and(|it| child.says_the_same_as(it)))
            && others.next().is_none()
    }

    pub fn parent(self) -> Option<Self> {
        (self.index != 0).then(|| Self {
            index: self.get().parent,
            ..self
        })
    }

    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.parent(), |above| above.parent())
    }

    pub fn children(self) -> Children<'a> {
        Children {
            next: Self {
                index: self.index + 1,
                ..self
            },
            end: self.get().end,
        }
    }

    pub fn all(self, keyword: &'static str) -> impl Iterator<Item = Self> + Clone {
        self.children()
            .filter(move |child| child.keyword() == keyword)
    }

    pub fn child(self, keyword: &'static str) -> Option<Self> {
        self.all(keyword).next()
    }

    /// The argument of a substatement.
    pub fn value_of(self, keyword: &'static str) -> Option<&'a str> {
        self.child(keyword).map(Self::argument)
    }
}

#[derive(Clone)]
pub struct Children<'a> {
    next: Stmt<'a>,
    end: u32,
}

impl<'a> Iterator for Children<'a> {
    type Item = Stmt<'a>;

    fn next(&mut self) -> Option<Stmt<'a>> {
        while self.next.index < self.end {
            let child = self.next;
            self.next.index = child.get().end;
            if !child.get().is_left_out {
                return Some(child);
            }
        }
        None
    }
}

impl PartialEq for Stmt<'_> {
    fn eq(&self, other: &Self) -> bool {
        (self.file.id, self.index) == (other.file.id, other.index)
    }
}

impl Eq for Stmt<'_> {}

impl Hash for Stmt<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64((self.file.id as u64) << 32 | u64::from(self.index));
    }
}

/// A diagnostic about a statement points at its argument.
impl<'a> From<Stmt<'a>> for Option<Span<'a>> {
    fn from(stmt: Stmt<'a>) -> Self {
        let span = &stmt.get().argument_span;
        Some(stmt.file.span(span.start as usize..span.end as usize))
    }
}
