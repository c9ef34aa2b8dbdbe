//! The fields of a line, in JSON, in `key=value` pairs or in an access log, and tests of their values.

mod access_log;
mod duration;
mod escapes;
mod json;
mod logfmt;
mod number;
mod quantity;
mod reader;
mod shapes;
mod test;
mod value;

pub(crate) use self::json::for_each_member;
pub(crate) use self::quantity::{Quantity, Sum};
pub(crate) use self::reader::{FieldReader, names_in};
pub(crate) use self::test::FieldTest;
