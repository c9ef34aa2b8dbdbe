//! Terminal hyperlinks (OSC 8) around paths.

use crate::printer::buffer::OutputBuffer;
use crate::printer::escape::hex_digits;
use ssearch::command::process::{bytes_of, path_of};
use ssearch::command::results::Place;

pub(in crate::printer) const END: &[u8] = b"\x1b]8;;\x1b\\";

const ALIASES: [(&str, &str); 12] = [
    ("none", ""),
    ("default", if cfg!(windows) { "file://{path}" } else { "file://{host}{path}" }),
    ("cursor", "cursor://file{path}:{line}:{column}"),
    ("file", "file://{host}{path}"),
    ("grep+", "grep+://{path}:{line}"),
    ("kitty", "file://{host}{path}#{line}"),
    ("macvim", "mvim://open?url=file://{path}&line={line}&column={column}"),
    ("textmate", "txmt://open?url=file://{path}&line={line}&column={column}"),
    ("vscode", "vscode://file{path}:{line}:{column}"),
    ("vscode-insiders", "vscode-insiders://file{path}:{line}:{column}"),
    ("vscodium", "vscodium://file{path}:{line}:{column}"),
    ("zed", "zed://file{path}:{line}:{column}"),
];

#[derive(Clone, Debug, PartialEq, Eq)]
enum LinkPiece {
    Text(String),
    Path,
    Line,
    Column,
}

#[derive(Clone, Debug)]
pub(crate) struct HyperlinkFormat(Vec<LinkPiece>);

impl HyperlinkFormat {
    /// `None` for the format that turns links off. `host` is called only if its name is needed.
    pub fn parse(format: &str, host: impl Fn() -> String) -> Result<Option<Self>, String> {
        let format = ALIASES.iter().find(|(alias, _)| *alias == format).map_or(format, |(_, format)| format);
        let mut rest = format;
        let mut parts = Vec::new();
        while let Some(brace) = rest.find(['{', '}']) {
            parts.push(LinkPiece::Text(rest[..brace].into()));
            rest = &rest[brace..];
            let (name, after) = match rest.split_at_checked(2) {
                Some((doubled @ ("{{" | "}}"), after)) => (&doubled[1..], after),
                _ => rest
                    .strip_prefix('{')
                    .and_then(|inside| inside.split_once('}'))
                    .ok_or("a brace is not matched; write {{ or }} for one")?,
            };
            parts.push(match name {
                "path" => LinkPiece::Path,
                "line" => LinkPiece::Line,
                "column" => LinkPiece::Column,
                "host" => LinkPiece::Text(host()),
                "wslprefix" => LinkPiece::Text(
                    std::env::var("WSL_DISTRO_NAME").map(|name| format!("wsl$/{name}")).unwrap_or_default(),
                ),
                "{" | "}" => LinkPiece::Text(name.into()),
                _ => {
                    return Err(format!(
                        "{{{name}}} is not one of {{path}}, {{line}}, {{column}}, {{host}} and {{wslprefix}}"
                    ));
                }
            });
            rest = after;
        }
        parts.push(LinkPiece::Text(rest.into()));
        let is_scheme = |scheme: &str| {
            !scheme.is_empty() && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
        };
        if format.is_empty() {
            Ok(None)
        } else if !parts.contains(&LinkPiece::Path) {
            Err(format!("it needs {{path}}, or else to be one of {}", ALIASES.map(|(alias, _)| alias).join(", ")))
        } else if parts.contains(&LinkPiece::Column) && !parts.contains(&LinkPiece::Line) {
            Err("{column} needs {line}".into())
        } else if !format.split_once(':').is_some_and(|(scheme, _)| is_scheme(scheme)) {
            Err("it must start with a URL scheme".into())
        } else {
            Ok(Some(Self(parts)))
        }
    }

    pub fn depends_on_line(&self) -> bool {
        self.0.contains(&LinkPiece::Line)
    }

    /// `target` comes from [`target_of`].
    pub(in crate::printer) fn start(&self, out: &mut OutputBuffer, target: &[u8], place: Place) {
        out.put(b"\x1b]8;;");
        for part in &self.0 {
            match part {
                LinkPiece::Text(text) => out.put(text.as_bytes()),
                LinkPiece::Path => out.put(target),
                LinkPiece::Line => out.number(place.line.max(1)),
                LinkPiece::Column => out.number(place.column.max(1)),
            }
        }
        out.put(b"\x1b\\");
    }
}

/// A path as it stands in a URL. `None` if it names no file, as standard input's label does not.
pub(in crate::printer) fn target_of(path: &[u8]) -> Option<Vec<u8>> {
    let absolute = path_of(path).canonicalize().ok()?;
    let mut encoded = Vec::from(if cfg!(windows) { "/" } else { "" });
    for &byte in bytes_of(&absolute).iter() {
        if byte.is_ascii_alphanumeric() || !byte.is_ascii() || b"/:-._~".contains(&byte) {
            encoded.push(byte);
        } else {
            encoded.push(b'%');
            encoded.extend(hex_digits(byte).to_ascii_uppercase());
        }
    }
    Some(encoded)
}
