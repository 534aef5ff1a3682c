//! The colours, and the style sheets and the HTML shell that use them. Knows nothing of graphs.

use super::markup::escaped;

/// The name by which style sheets know each colour, and its value on light and on dark paper.
const COLOURS: &[(&str, &str, &str)] = &[
    ("paper", "#ffffff", "#14181f"),
    ("shade", "#f5f6f8", "#1c222c"),
    ("rule", "#d5dae2", "#364050"),
    ("ink", "#1f2733", "#e4e9f1"),
    ("faint", "#5f6b7c", "#9aa7ba"),
    ("node", "#eef2f8", "#273142"),
    ("test", "#0b62d0", "#74b3ff"),
    ("modify", "#c2410c", "#ffa057"),
    ("other", "#8231c9", "#cfa2ff"),
    ("success", "#157a3c", "#5fd38a"),
    ("fail", "#c81e4a", "#ff7d9b"),
    ("lit", "#ffefad", "#54461a"),
];

const DIAGRAM: &str = include_str!("web/diagram.css");
const PAGE: &str = include_str!("web/page.css");

pub fn light(name: &str) -> &'static str {
    COLOURS.iter().find(|colour| colour.0 == name).map_or("black", |colour| colour.1)
}

/// The style of an SVG file. Its colours are written out, since many editors know no variables.
pub fn svg_style() -> String {
    let resolved = |dark: bool| {
        COLOURS.iter().fold(DIAGRAM.to_owned(), |sheet, (name, on_light, on_dark)| {
            sheet.replace(&format!("var(--{name})"), if dark { on_dark } else { on_light })
        })
    };
    format!("{}@media (prefers-color-scheme: dark) {{\n{}}}\n", resolved(false), resolved(true))
}

/// A whole HTML file. Its policy lets it fetch nothing, so it is the same offline.
pub fn page(title: &str, style: &str, body: &str) -> String {
    let colour = |(name, light, dark): &_| format!("--{name}: light-dark({light}, {dark});\n");
    let colours: String = COLOURS.iter().map(colour).collect();
    let policy = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; \
                  img-src data:";
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{policy}\">\n\
         <link rel=\"icon\" href=\"data:,\">\n<title>{}</title>\n\
         <style>\n:root {{\n{colours}}}\n{DIAGRAM}{PAGE}{style}</style>\n</head>\n\
         <body>\n{body}</body>\n</html>\n",
        escaped(title)
    )
}
