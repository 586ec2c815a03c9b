//! The order of a long list, in which entries are removed and moved in logarithmic time.
//!
//! The entries themselves stay in a `Vec`, each in its *cell*. An [`Order`] translates between
//! cells and positions. It is a randomized binary search tree (Martínez and Roura) with one node
//! for each cell, where a node's position is the number of nodes to its left.

use std::hash::{BuildHasher, RandomState};
use std::ops::Range;

/// No node.
const NIL: u32 = u32::MAX;
const LEFT: usize = 0;
const RIGHT: usize = 1;

#[derive(Clone, Copy)]
struct Node {
    children: [u32; 2],
    parent: u32,
    /// The number of nodes in its subtree.
    size: u32,
}

const LONE: Node = Node {
    children: [NIL; 2],
    parent: NIL,
    size: 1,
};

pub(crate) struct Order {
    /// By cell.
    nodes: Vec<Node>,
    root: u32,
    /// Seeded at random, so that no peer can choose edits that make the tree deep.
    random: u64,
}

impl Order {
    /// `count` cells, each at the position of its own number.
    pub fn new(count: usize) -> Self {
        let mut order = Self {
            nodes: vec![LONE; count],
            root: NIL,
            random: RandomState::new().hash_one(count) | 1,
        };
        let root = order.balanced(0..count as u32);
        order.set_root(root);
        order
    }

    /// The cell at `position`, which must be in the list.
    pub fn cell(&self, position: usize) -> usize {
        let mut before = position as u32;
        let mut at = self.root;
        loop {
            let [left, right] = self.nodes[at as usize].children;
            match before.checked_sub(self.size(left)) {
                None => at = left,
                Some(0) => return at as usize,
                Some(further) => (at, before) = (right, further - 1),
            }
        }
    }

    pub fn position(&self, cell: usize) -> usize {
        let mut at = cell as u32;
        let mut before = self.size(self.nodes[cell].children[LEFT]);
        while let Some(parent) = self.nodes.get(self.nodes[at as usize].parent as usize) {
            if parent.children[RIGHT] == at {
                before += self.size(parent.children[LEFT]) + 1;
            }
            at = self.nodes[at as usize].parent;
        }
        before as usize
    }

    pub fn count(&self) -> usize {
        self.size(self.root) as usize
    }

    /// The cells by position.
    pub fn cells(&self) -> Vec<usize> {
        (0..self.count())
            .map(|position| self.cell(position))
            .collect()
    }

    /// Adds the next cell, at the end.
    pub fn push(&mut self) {
        self.nodes.push(LONE);
        let root = self.join(self.root, self.nodes.len() as u32 - 1);
        self.set_root(root);
    }

    /// Moves a cell so that it comes to be at `position`.
    pub fn relocate(&mut self, cell: usize, position: usize) {
        self.detach(cell);
        let (before, after) = self.split(self.root, position as u32);
        let before = self.join(before, cell as u32);
        let root = self.join(before, after);
        self.set_root(root);
    }

    /// Takes a cell out of the order. Its number is not used again.
    pub fn detach(&mut self, cell: usize) {
        let (before, rest) = self.split(self.root, self.position(cell) as u32);
        let (_, after) = self.split(rest, 1);
        let root = self.join(before, after);
        self.set_root(root);
        self.nodes[cell] = LONE;
    }

    /// Removes a cell, and gives its number to the last one, as `Vec::swap_remove` does.
    pub fn swap_remove(&mut self, cell: usize) {
        self.detach(cell);
        self.nodes.swap_remove(cell);
        let Some(&moved) = self.nodes.get(cell) else {
            return;
        };
        let former = self.nodes.len() as u32;
        for side in [LEFT, RIGHT] {
            if let Some(child) = self.nodes.get_mut(moved.children[side] as usize) {
                child.parent = cell as u32;
            }
        }
        match self.nodes.get_mut(moved.parent as usize) {
            Some(parent) => {
                parent.children[usize::from(parent.children[RIGHT] == former)] = cell as u32
            }
            None => self.root = cell as u32,
        }
    }

    fn size(&self, node: u32) -> u32 {
        self.nodes.get(node as usize).map_or(0, |node| node.size)
    }

    fn set_root(&mut self, root: u32) {
        self.root = root;
        if let Some(root) = self.nodes.get_mut(root as usize) {
            root.parent = NIL;
        }
    }

    /// Hangs `child` on one side of `parent`, and returns the parent.
    fn link(&mut self, parent: u32, side: usize, child: u32) -> u32 {
        if let Some(child) = self.nodes.get_mut(child as usize) {
            child.parent = parent;
        }
        let size = 1 + self.size(child) + self.size(self.nodes[parent as usize].children[1 - side]);
        let node = &mut self.nodes[parent as usize];
        node.children[side] = child;
        node.size = size;
        parent
    }

    fn balanced(&mut self, cells: Range<u32>) -> u32 {
        if cells.is_empty() {
            return NIL;
        }
        let middle = cells.start.midpoint(cells.end);
        let left = self.balanced(cells.start..middle);
        let right = self.balanced(middle + 1..cells.end);
        self.link(middle, LEFT, left);
        self.link(middle, RIGHT, right)
    }

    /// Divides a subtree into its first `count` nodes and the others.
    fn split(&mut self, node: u32, count: u32) -> (u32, u32) {
        let Some(&Node {
            children: [left, right],
            ..
        }) = self.nodes.get(node as usize)
        else {
            return (NIL, NIL);
        };
        if let Some(further) = count.checked_sub(self.size(left) + 1) {
            let (before, after) = self.split(right, further);
            (self.link(node, RIGHT, before), after)
        } else {
            let (before, after) = self.split(left, count);
            (before, self.link(node, LEFT, after))
        }
    }

    /// Puts one subtree before another. Each root's chance to stay on top goes with the size of its
    /// subtree, which is what keeps the tree shallow.
    fn join(&mut self, before: u32, after: u32) -> u32 {
        if before == NIL || after == NIL {
            return before.min(after);
        }
        let total = u64::from(self.size(before)) + u64::from(self.size(after));
        if self.next_random() % total < u64::from(self.size(before)) {
            let right = self.join(self.nodes[before as usize].children[RIGHT], after);
            self.link(before, RIGHT, right)
        } else {
            let left = self.join(before, self.nodes[after as usize].children[LEFT]);
            self.link(after, LEFT, left)
        }
    }

    /// Marsaglia's xorshift.
    fn next_random(&mut self) -> u64 {
        self.random ^= self.random << 13;
        self.random ^= self.random >> 7;
        self.random ^= self.random << 17;
        self.random
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tree_stays_shallow_when_every_entry_moves_to_the_front() {
        let count = 4096;
        let mut order = Order::new(count);
        (0..count).for_each(|cell| order.relocate(cell, 0));
        assert!(order.cells().into_iter().eq((0..count).rev()));
        let depth = |cell| {
            let above = |&at: &u32| Some(order.nodes[at as usize].parent).filter(|&at| at != NIL);
            std::iter::successors(Some(cell), above).count()
        };
        assert!((0..count as u32).map(depth).max() < Some(100));
    }
}
