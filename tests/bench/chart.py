"""The README's chart: how many times as fast as its peer each workload is."""

from collections.abc import Sequence
from html import escape

from tests.bench.report import Row

WIDTH, LABELS, BARS, TOP, PITCH = 820, 290, 340, 44, 28


def chart(rows: Sequence[Row]) -> str:
    unit = BARS / max(1.0, *(row.ratio for row in rows))
    bottom = TOP + PITCH * len(rows)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {bottom + 28}" width="{WIDTH}" role="img"'
        ' font-family="sans-serif" font-size="14" fill="#1f2328">',
        "<title>The speed of xslc as a multiple of its peers'</title>",
        '<rect width="100%" height="100%" rx="6" fill="#fff"/>',
        '<text x="16" y="26" font-weight="bold">Speed as a multiple of the peer\'s (longer is faster)</text>',
    ]
    for index, row in enumerate(rows):
        top, length = TOP + PITCH * index, row.ratio * unit
        parts += [
            f'<text x="{LABELS - 10}" y="{top + 15}" text-anchor="end">{escape(row.chart_label)}</text>',
            f'<rect x="{LABELS}" y="{top}" width="{length:.1f}" height="20" fill="#2f6fb3"/>',
            f'<text x="{LABELS + max(length, unit) + 8:.1f}" y="{top + 15}">'
            f'<tspan font-weight="bold">{row.ratio:.1f}×</tspan> {escape(row.against)}</text>',
        ]
    parity = f"{LABELS + unit:.1f}"
    parts += [
        f'<path d="M{parity} {TOP - 4}V{bottom}" stroke="#1f2328" stroke-dasharray="3"/>',
        f'<text x="{parity}" y="{bottom + 16}" text-anchor="middle" font-size="12">the peer</text>',
        "</svg>\n",
    ]
    return "\n".join(parts)
