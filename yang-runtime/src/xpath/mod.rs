//! Evaluating XPath 1.0, with YANG's functions, on a data tree. Validation and queries both use it.
//!
//! [`Accessible`] is the tree as an expression sees it. Each file below adds one part of the
//! language to that type, and imports only from the files listed before it:
//!
//! | File | Its job |
//! |---|---|
//! | `context`, `datum`, `indexes` | The types that evaluation passes around |
//! | `accessible` | Which nodes exist, defaults included |
//! | `axes`, `convert`, `functions` | Axes, conversions and comparisons, and the function library |
//! | `lookup`, `references` | Searching long lists, and following references |
//! | `eval`, `when` | Expressions and paths, and what a `when` sees |

mod accessible;
mod axes;
mod context;
mod convert;
mod datum;
mod eval;
mod functions;
mod indexes;
mod lookup;
mod references;
mod when;

pub(crate) use accessible::{Accessible, WhenVerdict, chosen_case};
pub(crate) use context::{ANY_MODULE, Eval, Id, Implied, Stop, Visibility, unless_outside};
pub(crate) use datum::{Datum, number_text, parse_number};
pub(crate) use functions::takes_nodes;
