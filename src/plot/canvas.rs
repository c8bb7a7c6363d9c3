//! Shapes and text on an SVG page.

use svg::node::element::{Line, Path, Rectangle, Text, Title};
use svg::{Document, Node};

pub(super) const INK: &str = "#222222";
pub(super) const FAINT: &str = "#d9d9d9";
pub(super) const FONT_SIZE: f64 = 12.0;
pub(super) const MARGIN: f64 = 20.0;
/// Where the content starts, under the title and the subtitle.
pub(super) const TOP: f64 = 76.0;
/// The widest that a node's name is drawn.
pub(super) const NAME_WIDTH: f64 = 430.0;

pub(super) type Point = (f64, f64);

#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

/// A rectangle on the page.
#[derive(Clone, Copy)]
pub(super) struct Area {
    pub(super) left: f64,
    pub(super) top: f64,
    pub(super) width: f64,
    pub(super) height: f64,
}

impl Area {
    pub(super) fn right(self) -> f64 {
        self.left + self.width
    }

    pub(super) fn bottom(self) -> f64 {
        self.top + self.height
    }

    pub(super) fn center(self) -> Point {
        (self.left + self.width / 2.0, self.top + self.height / 2.0)
    }

    /// One cell of a grid over this area.
    pub(super) fn cell(self, (row, col): (usize, usize), (rows, cols): (usize, usize)) -> Area {
        let (width, height) = (self.width / cols as f64, self.height / rows as f64);
        Area {
            left: self.left + col as f64 * width,
            top: self.top + row as f64 * height,
            width,
            height,
        }
    }
}

/// What stands above a figure, besides its own title and subtitle.
#[derive(Clone, Debug, Default)]
pub(crate) struct Caption {
    /// The user's title, which is empty if there is to be none.
    pub(crate) title: Option<String>,
    /// What was left out before the figure was drawn. It ends the subtitle.
    pub(crate) note: &'static str,
}

/// A page that grows to hold whatever is drawn on it.
pub(super) struct Canvas {
    document: Document,
    extent: Point,
    /// Where the page starts, which is lower if it has no title.
    top: f64,
}

impl Canvas {
    /// `title` is the figure's own, which the `caption` can overrule.
    pub(super) fn new(caption: &Caption, title: &str, subtitle: &str) -> Self {
        /// The height of a title.
        const TITLE: f64 = 28.0;
        let shown = caption.title.as_deref().unwrap_or(title);
        let (top, name) = if shown.is_empty() { (TITLE, title) } else { (0.0, shown) };
        let background = Rectangle::new()
            .set("y", top)
            .set("width", "100%")
            .set("height", "100%")
            .set("fill", "#ffffff");
        let document = Document::new().add(Title::new(printable(name))).add(background);
        let mut canvas = Self { document, extent: (0.0, TOP), top };
        if !shown.is_empty() {
            canvas.add(
                text((MARGIN, 26.0), Anchor::Start, shown)
                    .set("font-size", 17)
                    .set("font-weight", "bold"),
            );
            canvas.reach((MARGIN + 1.55 * text_width(shown), 0.0));
        }
        canvas.label((MARGIN, 48.0), Anchor::Start, &[subtitle, caption.note].concat());
        canvas
    }

    pub(super) fn add(&mut self, node: impl Node) {
        self.document.append(node);
    }

    /// Makes room up to `point`.
    pub(super) fn reach(&mut self, point: Point) {
        self.extent = (self.extent.0.max(point.0), self.extent.1.max(point.1));
    }

    /// Text whose middle is at the height of `at`.
    pub(super) fn label(&mut self, at: Point, anchor: Anchor, content: &str) {
        self.place(at, anchor, content, text(at, anchor, content));
    }

    /// A node's name. A long one is set in two lines of smaller type, with the whole of it as a tooltip.
    pub(super) fn name(&mut self, at: Point, anchor: Anchor, name: &str) {
        const SMALL: f64 = 0.75 * FONT_SIZE;
        if text_width(name) <= NAME_WIDTH {
            return self.label(at, anchor, name);
        }
        let lines = wrapped(name, NAME_WIDTH * FONT_SIZE / SMALL, 2);
        let top = at.1 - 1.0 - SMALL * (lines.len() - 1) as f64 / 2.0;
        for (line, below) in lines.iter().zip([0.0, SMALL]) {
            let title = Title::new(printable(&name.chars().take(1000).collect::<String>()));
            self.add(text((at.0, top + below), anchor, line).set("font-size", SMALL).add(title));
        }
        self.reach((at.0 + [1.0, 0.5, 0.0][anchor as usize] * NAME_WIDTH, at.1 + SMALL));
    }

    pub(super) fn heading(&mut self, at: Point, anchor: Anchor, content: &str) {
        self.place(at, anchor, content, text(at, anchor, content).set("font-weight", "bold"));
    }

    /// Text in the middle of a cell.
    pub(super) fn inscribe(&mut self, cell: Area, content: &str, color: &str) {
        self.add(text(cell.center(), Anchor::Middle, content).set("fill", color));
    }

    /// Text that runs upwards through `at`.
    pub(super) fn upright(&mut self, at: Point, anchor: Anchor, content: &str) {
        let turn = format!("rotate(-90 {} {})", round(at.0), round(at.1));
        self.add(text(at, anchor, content).set("transform", turn));
        let below = [0.0, 0.5, 1.0][anchor as usize] * text_width(content);
        self.reach((at.0 + FONT_SIZE / 2.0, at.1 + below));
    }

    fn place(&mut self, at: Point, anchor: Anchor, content: &str, node: Text) {
        let beyond = [1.0, 0.5, 0.0][anchor as usize] * text_width(content);
        self.reach((at.0 + beyond, at.1 + FONT_SIZE / 2.0));
        self.add(node);
    }

    pub(super) fn line(&mut self, from: Point, to: Point, color: &str) {
        let line = Line::new().set("x1", round(from.0)).set("y1", round(from.1));
        self.add(line.set("x2", round(to.0)).set("y2", round(to.1)).set("stroke", color));
    }

    pub(super) fn fill(&mut self, area: Area, color: &str) {
        self.reach((area.right(), area.bottom()));
        self.add(Path::new().set("d", outline(area)).set("fill", color));
    }

    pub(super) fn frame(&mut self, area: Area, color: &str, width: f64) {
        self.reach((area.right(), area.bottom()));
        self.add(stroke(outline(area), color, width));
    }

    pub(super) fn finish(self) -> String {
        let (width, height) =
            ((self.extent.0 + MARGIN).ceil(), (self.extent.1 + MARGIN - self.top).ceil());
        (self
            .document
            .set("width", width)
            .set("height", height)
            .set("viewBox", (0.0, self.top, width, height)))
        .set("font-family", "Helvetica, Arial, 'Liberation Sans', sans-serif")
        .set("font-size", FONT_SIZE)
        .set("fill", INK)
        .set("role", "img")
        .to_string()
    }
}

fn text(at: Point, anchor: Anchor, content: &str) -> Text {
    let text =
        Text::new(printable(content)).set("x", round(at.0)).set("y", round(at.1 + FONT_SIZE / 3.0));
    text.set("text-anchor", ["start", "middle", "end"][anchor as usize])
}

pub(super) fn stroke(data: String, color: &str, width: f64) -> Path {
    Path::new()
        .set("d", data)
        .set("fill", "none")
        .set("stroke", color)
        .set("stroke-width", round(width))
}

/// The path data of a rectangle.
pub(super) fn outline(area: Area) -> String {
    let (left, top, right, bottom) =
        (round(area.left), round(area.top), round(area.right()), round(area.bottom()));
    format!("M{left} {top}H{right}V{bottom}H{left}z")
}

/// To a tenth of a pixel, which keeps the file short.
pub(super) fn round(length: f64) -> f64 {
    (length * 10.0).round() / 10.0
}

/// Text without the characters that XML forbids or that would break a line.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

/// The width of text in pixels. The font is the viewer's, so this errs on the wide side.
pub(super) fn text_width(text: &str) -> f64 {
    let width = |c: char| match c {
        ' ' | 'i' | 'j' | 'l' | 'I' | '.' | ',' | ':' | ';' | '\'' | '|' | '!' => 0.32,
        'f' | 'r' | 't' | '-' | '(' | ')' | '/' => 0.42,
        'm' | 'w' | 'M' | 'W' | '@' | '%' => 1.0,
        '\u{1100}'.. => 1.25,
        c if c.is_uppercase() || c == '&' => 0.76,
        _ => 0.61,
    };
    FONT_SIZE * text.chars().map(width).sum::<f64>()
}

/// `text` in at most `lines` lines of that `width`, broken between words if it can be. Any rest becomes "…".
pub(super) fn wrapped(text: &str, width: f64, lines: usize) -> Vec<String> {
    let (mut rest, mut wrapped) = (text, Vec::<String>::new());
    while wrapped.len() < lines && (!rest.is_empty() || wrapped.is_empty()) {
        let mut used = 0.0;
        let end = rest.find(|c: char| {
            used += text_width(c.encode_utf8(&mut [0; 4]));
            used > width
        });
        let end = end.map_or(rest.len(), |end| rest[..end].rfind(' ').map_or(end, |gap| gap + 1));
        wrapped.push(rest[..end].trim_end().to_owned());
        rest = &rest[end..];
    }
    wrapped.last_mut().filter(|_| !rest.is_empty()).into_iter().for_each(|last| last.push('…'));
    wrapped
}

/// A name on one line, for an axis.
pub(super) fn fitted(name: &str) -> String {
    wrapped(name, NAME_WIDTH, 1).concat()
}

/// The width of the widest of some names, as they are drawn.
pub(super) fn widest(names: impl IntoIterator<Item: AsRef<str>>) -> f64 {
    names.into_iter().map(|name| text_width(name.as_ref()).min(NAME_WIDTH)).fold(0.0, f64::max)
}

/// A number for reading: whole from 1,000 up, else to four digits, with commas between thousands.
pub(crate) fn short(value: f64) -> String {
    let size = value.abs();
    if size == 0.0 {
        return "0".to_owned();
    }
    if !(1e-4..1e12).contains(&size) {
        let text = format!("{value:.2e}");
        return text
            .split_once('e')
            .map_or(text.clone(), |(digits, power)| format!("{}e{power}", trimmed(digits)));
    }
    if size < 999.95 {
        let places = (3.0 - size.log10().floor()) as usize;
        return trimmed(&format!("{value:.places$}")).to_owned();
    }
    let mut text = format!("{size:.0}");
    (1..text.len().max(3) - 2).rev().step_by(3).for_each(|at| text.insert(at, ','));
    if value < 0.0 { format!("-{text}") } else { text }
}

/// A share for reading. One that is not 0 never shows as that.
pub(crate) fn percent(share: f64) -> String {
    if share > 0.0 && share < 0.005 { "<1%".to_owned() } else { format!("{:.0}%", 100.0 * share) }
}

fn trimmed(decimal: &str) -> &str {
    decimal.trim_end_matches('0').trim_end_matches('.')
}
