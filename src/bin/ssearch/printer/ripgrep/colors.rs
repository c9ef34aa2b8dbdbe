//! Ripgrep's colour specifications, such as `match:fg:red`, and the escape sequences that it writes for them.

use crate::printer::color::{Color, Palette};

const RESET: &str = "\x1b[0m";
const PARTS: [&str; 5] = ["path", "line", "column", "match", "highlight"];
const NAMES: [&str; 8] = ["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"];
const DEFAULTS: [&str; 4] = [
    if cfg!(windows) { "path:fg:cyan" } else { "path:fg:magenta" },
    "line:fg:green",
    "match:fg:red",
    "match:style:bold",
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shade {
    Named(usize),
    Indexed(u8),
    Rgb([u8; 3]),
}

impl Shade {
    fn parse(text: &str) -> Option<Self> {
        let number =
            |text: &str| text.strip_prefix("0x").map_or_else(|| text.parse(), |hex| u8::from_str_radix(hex, 16)).ok();
        NAMES.iter().position(|&name| name == text).map(Self::Named).or_else(|| {
            match text.split(',').map(number).collect::<Option<Vec<_>>>()?[..] {
                [index] => Some(Self::Indexed(index)),
                [red, green, blue] => Some(Self::Rgb([red, green, blue])),
                _ => None,
            }
        })
    }

    /// `layer` is 3 for the foreground and 4 for the background.
    fn sequence(self, layer: u8, is_intense: bool) -> String {
        match self {
            Self::Named(number) if is_intense => format!("\x1b[{layer}8;5;{}m", number + 8),
            Self::Named(number) => format!("\x1b[{layer}{number}m"),
            Self::Indexed(index) => format!("\x1b[{layer}8;5;{index}m"),
            Self::Rgb([red, green, blue]) => format!("\x1b[{layer}8;2;{red};{green};{blue}m"),
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Style {
    foreground: Option<Shade>,
    background: Option<Shade>,
    bold: bool,
    italic: bool,
    underline: bool,
    intense: bool,
}

impl Style {
    fn change(&mut self, attribute: &[&str]) -> Option<()> {
        match *attribute {
            ["none"] => *self = Self::default(),
            ["fg", shade] => self.foreground = Some(Shade::parse(shade)?),
            ["bg", shade] => self.background = Some(Shade::parse(shade)?),
            ["style", name] => {
                let flag = match name.strip_prefix("no").unwrap_or(name) {
                    "bold" => &mut self.bold,
                    "italic" => &mut self.italic,
                    "underline" => &mut self.underline,
                    "intense" => &mut self.intense,
                    _ => return None,
                };
                *flag = !name.starts_with("no");
            }
            _ => return None,
        }
        Some(())
    }

    fn color(self) -> Color {
        let flags = [(self.bold, "\x1b[1m"), (self.italic, "\x1b[3m"), (self.underline, "\x1b[4m")];
        let mut start = String::from(RESET);
        start.extend(flags.iter().filter(|(is_set, _)| *is_set).map(|(_, sequence)| *sequence));
        start.extend(self.foreground.map(|shade| shade.sequence(3, self.intense)));
        start.extend(self.background.map(|shade| shade.sequence(4, self.intense)));
        Color::new(start, RESET)
    }
}

/// Ripgrep's colours, changed by the user's specifications. Its highlight is the colour of selected lines.
pub(crate) fn palette(specifications: &[String]) -> Result<Palette, String> {
    let mut styles = [Style::default(); PARTS.len()];
    for specification in DEFAULTS.into_iter().chain(specifications.iter().map(String::as_str)) {
        let lowercase = specification.to_ascii_lowercase();
        let fields: Vec<&str> = lowercase.split(':').collect();
        PARTS.iter().position(|&part| part == fields[0]).and_then(|part| styles[part].change(&fields[1..])).ok_or_else(|| {
format!("invalid color spec '{specification}': expected one of {}, then :none, :fg:COLOR, :bg:COLOR or :style:STYLE", PARTS.join(", "))
})?;
    }
    let [path, line, column, matched, highlight] = styles;
    let unless_empty = |style: Style| if style == Style::default() { Color::default() } else { style.color() };
    Ok(Palette {
        selected_match: unless_empty(matched),
        context_match: unless_empty(matched),
        selected_line: unless_empty(highlight),
        file_name: path.color(),
        line_number: line.color(),
        byte_offset: column.color(),
        ..Palette::default()
    })
}
