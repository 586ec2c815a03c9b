//! Conformance cases: a command line of `yang`, its input, and what must come of it.

use std::path::Path;

use serde_json::Value;
use yang_runtime::schema::Sids;
use yang_runtime::{Content, Decoder, Encoder, Error, Format, Generated, Outcome, Tree};

/// One line of a `.jsonl` file of cases.
pub struct Case(Value);

/// What running a case gave.
pub struct Answer {
    /// Whether the input was taken.
    pub passed: bool,
    /// Standard output.
    pub output: Vec<u8>,
    /// Standard error.
    pub messages: String,
}

/// Every case in a folder.
pub fn cases(dir: &Path) -> Vec<Case> {
    let files = std::fs::read_dir(dir)
        .unwrap()
        .map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap());
    let cases: Vec<_> = files
        .flat_map(|text| {
            text.lines()
                .map(|line| Case(serde_json::from_str(line).unwrap()))
                .collect::<Vec<_>>()
        })
        .collect();
    assert!(!cases.is_empty(), "no cases in {}", dir.display());
    cases
}

/// Runs every case, and fails with all that went wrong.
pub fn assert_all(cases: &[Case], run: impl Fn(&Case) -> Answer) {
    let faults: Vec<_> = cases
        .iter()
        .filter_map(|case| Some(format!("{}: {}", case.0["id"], case.fault(&run(case))?)))
        .collect();
    assert!(
        faults.is_empty(),
        "{} of {} cases failed:\n{}",
        faults.len(),
        cases.len(),
        faults.join("\n")
    );
}

/// XML as nested names, attributes and texts, read by an independent parser.
pub fn xml_shape(text: &str) -> Result<String, roxmltree::Error> {
    fn shape(node: roxmltree::Node<'_, '_>) -> String {
        let attributes: Vec<_> = node
            .attributes()
            .map(|a| (a.namespace(), a.name(), a.value()))
            .collect();
        let children: String = node
            .children()
            .filter(roxmltree::Node::is_element)
            .map(shape)
            .collect();
        let inside = if children.is_empty() {
            node.text().unwrap_or("")
        } else {
            &children
        };
        format!("<{:?} {attributes:?}>{inside}</>", node.tag_name())
    }
    Ok(shape(
        roxmltree::Document::parse(&format!("<_>{text}</_>"))?.root_element(),
    ))
}

impl Case {
    fn texts(&self, key: &str) -> impl Iterator<Item = &str> {
        self.0[key]
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(Value::as_str)
    }

    /// The command line.
    pub fn args(&self) -> Vec<&str> {
        self.texts("args").collect()
    }

    /// The first value of a flag.
    pub fn option(&self, flag: &str) -> Option<&str> {
        self.texts("args").skip_while(|arg| *arg != flag).nth(1)
    }

    /// Standard input.
    pub fn input(&self) -> Vec<u8> {
        self.0["in_hex"]
            .as_str()
            .map_or_else(|| self.0["in"].as_str().unwrap_or("").into(), crate::unhex)
    }

    /// Does with the generated type `T` what the command line asks for.
    pub fn run_typed<T: Generated>(&self) -> Answer {
        match self.try_typed::<T>() {
            Ok((output, warnings)) => Answer {
                passed: true,
                output,
                messages: warnings,
            },
            Err(error) => Answer {
                passed: false,
                output: Vec::new(),
                messages: error.to_string(),
            },
        }
    }

    fn try_typed<T: Generated>(&self) -> Result<(Vec<u8>, String), Error> {
        let has = |flag| self.args().contains(&flag);
        let format = |flag| match self.option(flag) {
            Some("xml") => Format::Xml,
            Some("cbor") => Format::Cbor,
            Some("cbor-sid") => Format::CborSid,
            _ => Format::Json,
        };
        let mut decoder = Decoder::new(format("--from"))
            .lenient(has("--lenient"))
            .keep_unknown(has("--keep-unknown"));
        let mut encoder = Encoder::new(format("--to"))
            .stand_ins(has("--stand-ins"))
            .annotate_unions(has("--annotate-unions"));
        if !has("--sid") {
            (decoder, encoder) = (decoder.sids(Sids::default()), encoder.sids(Sids::default()));
        }
        if let Some(parent) = self.option("--parent") {
            (decoder, encoder) = (
                decoder.parent(parent.parse()?),
                encoder.parent(parent.parse()?),
            );
        }
        let Outcome {
            value: data,
            mut warnings,
            ..
        } = decoder.decode::<T>(&self.input())?;
        let output = if has("validate") {
            data.validate(if self.option("--content") == Some("all") {
                Content::All
            } else {
                Content::Config
            })?;
            Vec::new()
        } else {
            let mut written = encoder.encode(&data)?;
            warnings.append(&mut written.warnings);
            written.value
        };
        Ok((
            output,
            warnings
                .iter()
                .map(|warning| format!("warning: {warning}\n"))
                .collect(),
        ))
    }

    fn fault(
        &self,
        Answer {
            passed,
            output,
            messages,
        }: &Answer,
    ) -> Option<String> {
        let text = String::from_utf8_lossy(output);
        let is_right = match (
            &self.0["json"],
            self.0["xml"].as_str(),
            self.0["hex"].as_str(),
        ) {
            (_, Some(xml), _) => xml_shape(&text) == xml_shape(xml),
            (.., Some(hex)) => crate::hex(output) == hex,
            (Value::Null, ..) => output.is_empty(),
            (json, ..) => serde_json::from_slice::<Value>(output).is_ok_and(|found| found == *json),
        };
        let is_as_expected = *passed == self.0["fails"].is_null()
            && self
                .texts("fails")
                .chain(self.texts("warns"))
                .all(|part| messages.contains(part))
            && (!passed || messages.contains("warning") != self.0["warns"].is_null());
        (!is_right || !is_as_expected)
            .then(|| format!("passed: {passed}, output: {text:.300}, messages: {messages:.300}"))
    }
}
