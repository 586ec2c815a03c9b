//! The axes and node tests of XPath (XPath 1.0, 2.2 and 2.3).

use yang_schema::__private::ast::{Axis, LocationStep, Test};
use yang_schema::NodeId;

use super::accessible::Accessible;
use super::context::{ANY_MODULE, Context, Eval, Id, Stop, TEXT, is_text};

/// One side of a node, in document order.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Preceding,
    Following,
}

impl Side {
    fn of(axis: Axis) -> Self {
        match axis {
            Axis::Following | Axis::FollowingSibling => Self::Following,
            _ => Self::Preceding,
        }
    }
}

impl<'t> Accessible<'t> {
    /// Where an absolute path with this `first` step starts. A path in a `yang-data` or `structure`
    /// may start at its root, or inside its one container, or in a datastore, which is not at hand.
    pub(super) fn root_for(&mut self, first: Option<&LocationStep>) -> Eval<Id> {
        let schema = self.schema;
        let top = self.occurrence(Self::TOP).node;
        let root = schema.root_of(top);
        let leads_from = |parent: NodeId| match first.map(|step| &step.test) {
            Some(Test::Name(ANY_MODULE, _)) => true,
            Some(Test::Name(module, name)) => schema.child(parent, *module, name).is_some(),
            _ => true,
        };
        if root == NodeId::ROOT || leads_from(root) {
            return self.root();
        }
        let inside = schema[root].children.first().copied();
        match inside.filter(|&inside| !leads_from(NodeId::ROOT) && leads_from(inside)) {
            Some(inside) if top == inside => Ok(Self::TOP),
            Some(_) if top == root => self.instances(Self::TOP, 0)?.next().ok_or(Stop::Outside),
            _ => Err(Stop::Outside),
        }
    }

    fn root(&self) -> Eval<Id> {
        if self.schema[self.occurrence(Self::TOP).node].kind.is_root() {
            Ok(Self::TOP)
        } else {
            Err(Stop::Outside)
        }
    }

    fn parent(&self, id: Id) -> Eval<Option<Id>> {
        match id {
            Self::TOP => self.root().map(|_| None),
            _ if is_text(id) => Ok(Some(id & !TEXT)),
            _ => Ok(self.occurrence(id).parent),
        }
    }

    fn push_member(
        &mut self,
        id: Id,
        index: usize,
        context: &Context<'t>,
        out: &mut Vec<Id>,
    ) -> Eval<()> {
        if self
            .members(id)
            .get(index)
            .is_some_and(|member| context.visibility.includes(&self.schema[member.node]))
        {
            let instances = self.visible(id, index)?;
            self.spend(instances.len())?;
            out.extend(instances);
        }
        self.spend(1)
    }

    fn children(&mut self, id: Id, context: &Context<'t>, out: &mut Vec<Id>) -> Eval<()> {
        if is_text(id) {
            return Ok(());
        }
        out.extend(
            self.value(id)
                .filter(|scalar| !scalar.value.text().is_empty())
                .map(|_| id | TEXT),
        );
        (0..self.members(id).len()).try_for_each(|index| self.push_member(id, index, context, out))
    }

    pub(super) fn descendants(
        &mut self,
        id: Id,
        context: &Context<'t>,
        out: &mut Vec<Id>,
    ) -> Eval<()> {
        let mut children = Vec::new();
        self.children(id, context, &mut children)?;
        children.into_iter().try_for_each(|child| {
            out.push(child);
            self.descendants(child, context, out)
        })
    }

    /// The siblings on one side of a node, the nearest first.
    fn siblings(&mut self, id: Id, side: Side, context: &Context<'t>) -> Eval<Vec<Id>> {
        let mut all = Vec::new();
        if let Some(parent) = self.parent(id)? {
            self.children(parent, context, &mut all)?;
        }
        if side == Side::Preceding {
            all.reverse();
        }
        Ok(all
            .into_iter()
            .skip_while(|&other| other != id)
            .skip(1)
            .collect())
    }

    /// Appends the nodes on an axis that pass `test`, the nearest first.
    #[inline]
    pub(super) fn select(
        &mut self,
        id: Id,
        axis: Axis,
        test: &Test,
        context: &Context<'t>,
        out: &mut Vec<Id>,
    ) -> Eval<()> {
        match (axis, test) {
            (Axis::Child, Test::Name(..)) if is_text(id) || self.members(id).is_empty() => Ok(()),
            (Axis::Child, Test::Name(module, name)) => {
                match self.member_named(self.occurrence(id).node, *module, name) {
                    Some(index) => self.push_member(id, index, context, out),
                    None if *module == ANY_MODULE => {
                        let schema = self.schema;
                        let mut named = self
                            .members(id)
                            .iter()
                            .enumerate()
                            .filter(|(_, member)| schema[member.node].name == **name);
                        named.try_for_each(|(index, _)| self.push_member(id, index, context, out))
                    }
                    // From a structure, a path may lead into a datastore, which is not at hand.
                    None if id == Self::TOP
                        && self.schema[self.occurrence(id).node].kind.is_root()
                        && self.occurrence(id).node != NodeId::ROOT =>
                    {
                        Err(Stop::Outside)
                    }
                    None => Ok(()),
                }
            }
            (Axis::Parent, Test::Node) => {
                out.extend(self.parent(id)?);
                self.spend(1)
            }
            _ => {
                let all = self.axis(id, axis, context)?;
                out.extend(all.into_iter().filter(|&id| self.passes(id, test)));
                self.spend(1)
            }
        }
    }

    fn axis(&mut self, id: Id, axis: Axis, context: &Context<'t>) -> Eval<Vec<Id>> {
        let mut found = Vec::new();
        if matches!(
            axis,
            Axis::Itself | Axis::AncestorOrSelf | Axis::DescendantOrSelf
        ) {
            found.push(id);
        }
        match axis {
            // Annotations are not in the accessible tree.
            Axis::Itself | Axis::Attribute | Axis::Namespace => {}
            Axis::Child => self.children(id, context, &mut found)?,
            Axis::Descendant | Axis::DescendantOrSelf => {
                self.descendants(id, context, &mut found)?
            }
            Axis::Parent => found.extend(self.parent(id)?),
            Axis::Ancestor | Axis::AncestorOrSelf => {
                let mut at = id;
                while let Some(parent) = self.parent(at)? {
                    found.push(parent);
                    at = parent;
                }
            }
            Axis::FollowingSibling | Axis::PrecedingSibling => {
                found = self.siblings(id, Side::of(axis), context)?
            }
            Axis::Following | Axis::Preceding => {
                for ancestor in self.axis(id, Axis::AncestorOrSelf, context)? {
                    for sibling in self.siblings(ancestor, Side::of(axis), context)? {
                        let mut subtree = self.axis(sibling, Axis::DescendantOrSelf, context)?;
                        if axis == Axis::Preceding {
                            subtree.reverse();
                        }
                        found.append(&mut subtree);
                    }
                }
            }
        }
        Ok(found)
    }

    /// The schema node of an element: not of a text node or the root.
    pub(super) fn element(&self, id: Id) -> Option<NodeId> {
        (!is_text(id))
            .then(|| self.named_node(id))
            .filter(|&node| !self.schema[node].kind.is_root())
    }

    fn passes(&self, id: Id, test: &Test) -> bool {
        let element = self.element(id).map(|node| &self.schema[node]);
        match test {
            Test::Node => true,
            Test::Nothing => false,
            Test::Text => is_text(id),
            Test::Element => element.is_some(),
            Test::Module(module) => element.is_some_and(|node| node.module == *module),
            Test::Name(module, name) => element.is_some_and(|node| {
                [node.module, ANY_MODULE].contains(module) && node.name == **name
            }),
        }
    }

    /// Puts nodes in document order, and drops repeats.
    pub(super) fn sort(&mut self, nodes: &mut Vec<Id>) -> Eval<()> {
        nodes.dedup();
        if nodes.len() > 1 {
            self.spend(nodes.len() * 8)?;
            nodes.sort_by_cached_key(|&id| {
                let chain =
                    std::iter::successors(Some(id & !TEXT), |&id| self.occurrence(id).parent);
                let mut key: Vec<_> = chain
                    .map(|id| (self.occurrence(id).node, self.occurrence(id).position))
                    .collect();
                key.reverse();
                (key, is_text(id))
            });
            nodes.dedup();
        }
        Ok(())
    }
}
