//! The chart in docs/performance.md.

use crate::table::{Row, rounded_down};

const WIDTH: usize = 720;
const LABELS: usize = 250;
const LONGEST_BAR: f64 = 410.0;
const TOP: usize = 44;
const LINE: usize = 24;

/// An SVG with a bar for each row, and a line where libyang is.
pub fn draw(rows: &[Row]) -> String {
    let scale = LONGEST_BAR / rows.iter().map(|row| row.ratio).fold(1.0, f64::max);
    let bottom = TOP + LINE * rows.len();
    let height = bottom + LINE + 4;
    let bar = |(position, Row { name, ratio }): (usize, &Row)| {
        let top = TOP + LINE * position;
        let baseline = top + 13;
        let length = ratio * scale;
        format!(
            r##"<text x="{}" y="{baseline}" text-anchor="end">{name}</text>
<rect x="{LABELS}" y="{top}" width="{length:.0}" height="17" fill="#3572a5"/>
<text x="{:.0}" y="{baseline}">{}</text>
"##,
            LABELS - 8,
            LABELS as f64 + length + 6.0,
            rounded_down(*ratio),
        )
    };
    let bars: String = rows.iter().enumerate().map(bar).collect();
    let one = LABELS as f64 + scale;
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" font-family="sans-serif" font-size="13" fill="#222">
<rect width="100%" height="100%" fill="#fff"/>
<text x="{LABELS}" y="26" font-size="15" font-weight="bold">Times as fast as libyang</text>
{bars}<path d="M{one:.0} {} V{bottom}" stroke="#e69f00" stroke-width="2"/>
<text x="{one:.0}" y="{}" text-anchor="middle">libyang = 1</text>
</svg>
"##,
        TOP - 6,
        bottom + 16,
    )
}
