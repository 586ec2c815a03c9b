//! The facts of libyang's tree.
//!
//! The safe interface of `yang5` does not reach the restrictions of a type, so most facts are read
//! from what `yanglint`, which is built along with it, prints of the compiled modules.

use std::iter::Peekable;
use std::path::PathBuf;
use std::process::Command;
use std::str::Chars;

use yang_schema::IntegerKind;
use yang5::context::{Context, ContextFlags};
use yang5::schema::{SchemaNode, SchemaNodeKind};

use crate::{Facts, Implemented};

#[rustfmt::skip]
const NODES: &[&str] = &[
    "action", "anydata", "anyxml", "case", "choice", "container", "input", "leaf", "leaf-list",
    "list", "notification", "output", "rpc",
];

pub fn facts(modules: &[Implemented], dirs: &[PathBuf]) -> Result<Facts, String> {
    let mut facts = Facts::new();
    // The printer leaves out the closing quote of a `unique`.
    let text = printed(modules, dirs)?;
    let mended = text.lines().map(|line| {
        match line.trim_start().starts_with("unique \"") && line.ends_with(';') {
            true => line.replace('"', "") + "\n",
            false => line.to_owned() + "\n",
        }
    });
    for module in statements(&mut mended.collect::<String>().chars().peekable()) {
        add_children(&module, "", &mut facts);
    }
    let context = loaded(modules, dirs).map_err(|error| error.to_string())?;
    for module in modules
        .iter()
        .filter_map(|module| context.get_module_implemented(&module.name))
    {
        module
            .data()
            .chain(module.rpcs())
            .chain(module.notifications())
            .for_each(|node| add_node(&node, "", &mut facts));
    }
    // libyang adds this container to ietf-netconf for its own use.
    facts.retain(|fact| !fact.starts_with("/rpc-error"));
    Ok(facts)
}

fn loaded(modules: &[Implemented], dirs: &[PathBuf]) -> Result<Context, yang5::Error> {
    let mut context = Context::new(ContextFlags::NO_YANGLIBRARY | ContextFlags::PREFER_SEARCHDIRS)?;
    dirs.iter().try_for_each(|dir| context.set_searchdir(dir))?;
    let features: Vec<Vec<_>> = modules
        .iter()
        .map(|module| module.features.iter().map(String::as_str).collect())
        .collect();
    let wanted = modules.iter().zip(&features);
    let wanted =
        wanted.map(|(module, features)| (&*module.name, module.revision.as_deref(), &features[..]));
    context.load_modules(&wanted.collect::<Vec<_>>())?;
    Ok(context)
}

fn add_node(node: &SchemaNode<'_>, above: &str, facts: &mut Facts) {
    let path = format!("{above}/{}", node.name());
    facts.insert(format!("{path} module {}", node.module().name()));
    let keys: Vec<_> = node.list_keys().map(|key| key.name().to_owned()).collect();
    facts.extend((!keys.is_empty()).then(|| format!("{path} key {}", keys.join(" "))));
    if node.kind() == SchemaNodeKind::Leaf && facts.remove(&format!("{path} has a default")) {
        let default = node
            .default_value_canonical()
            .unwrap_or_else(|why| Some(why.to_string()));
        facts.extend(default.map(|text| format!("{path} default {text}")));
    }
    node.all_children()
        .for_each(|child| add_node(&child, &path, facts));
}

fn yanglint() -> PathBuf {
    let builds = std::env::current_exe()
        .unwrap()
        .ancestors()
        .nth(2)
        .unwrap()
        .join("build");
    let mut candidates = builds
        .read_dir()
        .unwrap()
        .map(|dir| dir.unwrap().path().join("out/bin/yanglint"));
    candidates
        .find(|path| path.exists())
        .expect("building libyang also builds yanglint")
}

fn printed(modules: &[Implemented], dirs: &[PathBuf]) -> Result<String, String> {
    let mut command = Command::new(yanglint());
    command.args(["--quiet", "--disable-searchdir", "--format=info"]);
    command.args(dirs.iter().map(|dir| format!("--path={}", dir.display())));
    command.args(
        modules
            .iter()
            .map(|module| format!("--features={}:{}", module.name, module.features.join(","))),
    );
    let output = command
        .args(modules.iter().map(|module| &module.file))
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    if output.status.success() {
        Ok(text(&output.stdout))
    } else {
        Err(text(&output.stderr))
    }
}

#[derive(Default)]
struct Statement {
    keyword: String,
    argument: String,
    children: Vec<Statement>,
}

impl Statement {
    fn value_of(&self, keyword: &str) -> Option<&str> {
        self.children
            .iter()
            .find(|child| child.keyword == keyword)
            .map(|child| &*child.argument)
    }
}

/// Reads up to the end of a block. This shares no code with the parser under test.
fn statements(text: &mut Peekable<Chars<'_>>) -> Vec<Statement> {
    let mut block = Vec::new();
    let mut next = Statement::default();
    while let Some(c) = text.next().filter(|&c| c != '}') {
        match c {
            ';' => block.push(std::mem::take(&mut next)),
            '{' => block.push(Statement {
                children: statements(text),
                ..std::mem::take(&mut next)
            }),
            '"' | '\'' => {
                while let Some(inner) = text.next().filter(|&inner| inner != c) {
                    next.argument.push(match (c, inner) {
                        ('"', '\\') => text
                            .next()
                            .map(|c| {
                                if c == 'n' {
                                    '\n'
                                } else if c == 't' {
                                    '\t'
                                } else {
                                    c
                                }
                            })
                            .unwrap(),
                        _ => inner,
                    });
                }
            }
            _ if c.is_whitespace() => {}
            _ => {
                let word = if next.keyword.is_empty() {
                    &mut next.keyword
                } else {
                    &mut next.argument
                };
                word.push(c);
                word.extend(std::iter::from_fn(|| {
                    text.next_if(|&c| !c.is_whitespace() && c != ';')
                }));
            }
        }
    }
    block
}

fn add_children(parent: &Statement, above: &str, facts: &mut Facts) {
    for node in parent
        .children
        .iter()
        .filter(|child| NODES.contains(&&*child.keyword))
    {
        let path = format!(
            "{above}/{}",
            if node.argument.is_empty() {
                &node.keyword
            } else {
                &node.argument
            }
        );
        facts.insert(format!("{path} {}", node.keyword.to_lowercase()));
        let of_properties = node
            .children
            .iter()
            .filter_map(|property| fact(node, property));
        facts.extend(of_properties.map(|fact| format!("{path} {fact}")));
        add_children(node, &path, facts);
    }
}

fn fact(node: &Statement, property: &Statement) -> Option<String> {
    let Statement {
        keyword, argument, ..
    } = property;
    Some(match (&**keyword, &**argument) {
        // libyang hands this up from children, and derives it from min-elements.
        ("mandatory", _) if matches!(&*node.keyword, "container" | "list" | "leaf-list") => {
            return None;
        }
        ("config" | "mandatory" | "presence", "true") => keyword.clone(),
        ("min-elements", "0") | ("max-elements", "4294967295" | "unbounded") => return None,
        ("ordered-by", "user") if node.value_of("config") == Some("true") => {
            "ordered-by user".into()
        }
        // It is printed as written, so `add_node` asks for the canonical form.
        ("default", _) if node.keyword == "leaf" => "has a default".into(),
        ("default", _) => format!("default {}", crate::without_prefix(argument)),
        ("unique", _) => format!("unique {}", argument.replace(',', " ")),
        ("when", _) if matches!(&*node.keyword, "action" | "notification") => return None,
        ("min-elements" | "max-elements" | "must" | "when", _) => {
            format!("{keyword} {argument}")
        }
        ("type", _) => format!("type {}", of_type(property)),
        _ => return None,
    })
}

fn of_type(ty: &Statement) -> String {
    let (low, high) = IntegerKind::from_name(&ty.argument)
        .map_or((i64::MIN.into(), i64::MAX.into()), IntegerKind::bounds);
    let parts = ty.children.iter().filter_map(|part| {
        let Statement {
            keyword, argument, ..
        } = part;
        Some(match &**keyword {
            "range" if *argument == format!("{low}..{high}") => return None,
            "length" if *argument == format!("0..{}", u64::MAX) => return None,
            "type" => of_type(part),
            "enum" | "bit" => format!(
                "{keyword} {argument}={}",
                part.value_of("value").or(part.value_of("position"))?
            ),
            "pattern" if part.value_of("modifier").is_some() => format!("pattern !{argument}"),
            _ if keyword.contains(':') => return None,
            _ => format!("{keyword} {argument}"),
        })
    });
    format!("{}({})", ty.argument, parts.collect::<Vec<_>>().join(", "))
}
