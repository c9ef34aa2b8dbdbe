//! The fields of a line, in JSON or in logfmt, and tests of their values.

mod escapes;
mod json;
mod logfmt;
mod number;
mod reader;
mod shapes;
mod test;
mod value;

pub(crate) use self::reader::FieldReader;
pub(crate) use self::test::FieldTest;
