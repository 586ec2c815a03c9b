//! Writes the plain structs that a programmer would derive serde for, given the holo documents.
//!
//! It looks only at the documents, so a struct has just the members that some document has.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::{env, fs};

use serde_json::Value;

/// All that the documents have at one place.
#[derive(Default)]
struct Shape {
    members: Option<BTreeMap<String, Shape>>,
    entry: Option<Box<Shape>>,
    has_text: bool,
    has_boolean: bool,
    has_number: bool,
    has_negative: bool,
}

impl Shape {
    fn add(&mut self, value: &Value) {
        match value {
            Value::Null => {}
            Value::Bool(_) => self.has_boolean = true,
            Value::String(_) => self.has_text = true,
            Value::Number(number) => {
                self.has_number = true;
                self.has_negative |= !number.is_u64();
            }
            Value::Array(entries) => {
                let shape = self.entry.get_or_insert_default();
                entries.iter().for_each(|entry| shape.add(entry));
            }
            Value::Object(members) => {
                let shapes = self.members.get_or_insert_default();
                for (name, member) in members {
                    shapes.entry(name.clone()).or_default().add(member);
                }
            }
        }
    }

    fn has_only_leaves(&self) -> bool {
        let mut members = self.members.iter().flat_map(BTreeMap::values);
        members.all(|member| member.members.is_none() && member.entry.is_none())
    }
}

/// The structs so far. Places with the same members share one.
#[derive(Default)]
struct Structs {
    code: String,
    names_by_body: HashMap<String, String>,
}

impl Structs {
    fn type_of(&mut self, shape: &Shape) -> String {
        if let Some(members) = &shape.members {
            return self.struct_of(members);
        }
        if let Some(entry) = &shape.entry {
            return format!("Vec<{}>", self.type_of(entry));
        }
        match (shape.has_text, shape.has_boolean, shape.has_number) {
            (false, false, false) => "()",
            (true, false, false) => "String",
            (false, true, false) => "bool",
            (false, false, true) if shape.has_negative => "i32",
            (false, false, true) => "u32",
            _ => "serde_json::Value",
        }
        .to_owned()
    }

    fn struct_of(&mut self, members: &BTreeMap<String, Shape>) -> String {
        let mut body = String::new();
        for (position, (name, shape)) in members.iter().enumerate() {
            let mut ty = self.type_of(shape);
            // Without a box, each struct would be as large as all that can be below it.
            if !shape.has_only_leaves() {
                ty = format!("Box<{ty}>");
            }
            body += &format!(
                "#[serde(rename = {name:?}, skip_serializing_if = \"Option::is_none\")]\n\
                 field_{position}: Option<{ty}>,\n"
            );
        }
        let next_name = format!("Struct{}", self.names_by_body.len());
        let name = self.names_by_body.entry(body).or_insert_with_key(|body| {
            self.code += &format!(
                "#[derive(serde::Serialize, serde::Deserialize)]\npub struct {next_name} {{\n{body}}}\n"
            );
            next_name
        });
        name.clone()
    }
}

fn main() {
    println!("cargo:rerun-if-env-changed=YANG_CORPUS");
    let mut top = Shape::default();
    // `corpus-files` is not used here, as it would have each change of the runtime build this again.
    let corpus = env::var("YANG_CORPUS").expect("set YANG_CORPUS; see docs/contributing.md");
    for file in fs::read_dir(format!("{corpus}/documents/holo/state")).unwrap() {
        let text = fs::read_to_string(file.unwrap().path()).unwrap();
        // Some files have a stray line after their JSON.
        let mut values = serde_json::Deserializer::from_str(&text).into_iter();
        top.add(&values.next().unwrap().unwrap());
    }
    let mut structs = Structs::default();
    let data = structs.type_of(&top);
    let code = format!(
        "{}/// A whole document.\npub type Data = {data};\n",
        structs.code
    );
    let folder = PathBuf::from(env::var_os("OUT_DIR").unwrap());
    fs::write(folder.join("structs.rs"), code).unwrap();
}
