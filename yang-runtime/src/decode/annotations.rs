//! Which of the annotations in a document are taken (RFC 7952).

use yang_schema::__private::{Fault, Scalar, Value};
use yang_schema::{NodeId, TypeId};

use super::Session;
use crate::error::problem::Misfit;
use crate::error::{Fallible, Note};
use crate::format::annotations::{self, Definition};
use crate::format::json;
use crate::reflect::Annotation;
use crate::syntax::Item;

/// An annotation as a source has read it.
pub(crate) enum WrittenAnnotation<'s> {
    /// The schema has none of its name, which the problem says.
    Unknown(Misfit),
    /// NETCONF's `operation` (RFC 6241 7.2), with its value.
    EditOperation(String),
    Known {
        definition: Definition<'s>,
        text: String,
        value: Result<Scalar<'static>, Fault>,
    },
}

impl<'s> Session<'s> {
    /// The annotations of one instance of `node` that are known, valid and not repeated.
    #[cold]
    pub fn admit_annotations(
        &mut self,
        node: NodeId,
        written: Vec<WrittenAnnotation<'s>>,
        offset: usize,
    ) -> Fallible<Vec<Annotation>> {
        let mut admitted: Vec<Annotation> = Vec::new();
        // To drop it would turn a delete into a set.
        for annotation in &written {
            if let WrittenAnnotation::EditOperation(operation) = annotation {
                let operation = operation.clone();
                return Err(Note::about(node, Misfit::EditInData { operation }).at(offset));
            }
        }
        // A derived struct has no place for any.
        if self.wanted.is_some() {
            return Ok(admitted);
        }
        for annotation in written {
            let problem = match annotation {
                WrittenAnnotation::Unknown(problem) => problem,
                WrittenAnnotation::EditOperation(_) => continue,
                WrittenAnnotation::Known {
                    definition,
                    text,
                    value,
                } => {
                    let name = definition.qualified.to_owned();
                    match value {
                        _ if admitted.iter().any(|other| other.name == name) => {
                            Misfit::RepeatedAnnotation { name }
                        }
                        Err(fault) => definition.refusal(definition.schema.explain(
                            definition.ty,
                            &text,
                            fault,
                        )),
                        Ok(value) => {
                            admitted.push(Annotation { name, value });
                            continue;
                        }
                    }
                }
            };
            self.skip(node, offset, problem)?;
        }
        Ok(admitted)
    }

    /// The same for a metadata object of JSON.
    pub fn admit_metadata(
        &mut self,
        node: NodeId,
        metadata: &Item<'_>,
        offset: usize,
    ) -> Fallible<Vec<Annotation>> {
        match json::annotations_in(self.schema, metadata) {
            Some(written) => self.admit_annotations(node, written, offset),
            None => self
                .skip(node, offset, Misfit::MetadataIsNoObject)
                .map(|()| Vec::new()),
        }
    }

    /// Reads a value as the member of its union that an `original-type` names. `None` if it is not
    /// that, and has been skipped.
    #[cold]
    pub fn read_as<'v>(
        &mut self,
        node: NodeId,
        original: &str,
        written: &Item<'_>,
        offset: usize,
        read: impl FnMut(TypeId) -> Result<Value<'v>, Fault>,
    ) -> Fallible<Option<Scalar<'v>>> {
        match annotations::read_as(self.schema, self.schema[node].value_type(), original, read) {
            Ok(scalar) => Ok(Some(scalar)),
            Err(fault) => {
                let text = written.brief().into_owned();
                self.skip(node, offset, Misfit::BadText { text, fault })
                    .map(|()| None)
            }
        }
    }
}
