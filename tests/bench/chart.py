"""The README's chart: what each way of counting the words costs, as bars."""

from html import escape

from bench.results import Result

ROWS = {
    "SQLite": ["morris_count(word)", "hll_distinct(word)", "count(DISTINCT word)", "space_saving_topk(word, 20)", "GROUP BY, top 20"],
    "PostgreSQL": ["morris_count(word)", "hll_distinct(word)", "hll_distinct(word), off", "postgresql-hll",
                   "DataSketches HLL", "count(DISTINCT word)", "space_saving_topk(word, 20)",
                   "space_saving_topk(word, 20), off", "GROUP BY, top 20", "DataSketches frequent strings", "postgresql-topn"],
}
OURS = ("morris_", "hll_", "space_saving_")
WIDTH, LABELS, ROW = 720, 230, 22


def svg(results: list[Result]) -> str:
    ratios = {(engine, result.name): result.ratio for engine in ROWS for result in results
              if result.group in (f"{engine}: words", f"{engine}: words, other ways") and result.name in ROWS[engine]}
    scale = (WIDTH - LABELS - 60) / max(ratios.values(), default=1)
    shapes = ['<text x="12" y="24" font-size="15" font-weight="bold">Time on 6.6 million words, as a multiple of count(word)</text>']
    y = 34
    for engine, names in ROWS.items():
        y += ROW + 4
        shapes.append(f'<text x="12" y="{y}" font-weight="bold">{engine}</text>')
        for name in (name for name in names if (engine, name) in ratios):
            y += ROW
            ratio = ratios[engine, name]
            is_off = name.endswith(", off")
            label = "the same with no page scan" if is_off else name
            colour = "#8db7e2" if is_off else "#1a6fc4" if name.startswith(OURS) else "#b4bac2"
            shapes.append(f'<text x="{LABELS - 8}" y="{y}" text-anchor="end">{escape(label)}</text>'
                          f'<rect x="{LABELS}" y="{y - 12}" width="{ratio * scale:.1f}" height="15" fill="{colour}"/>'
                          f'<text x="{LABELS + ratio * scale + 6:.1f}" y="{y}">{ratio:.{2 if ratio < 3 else 1}f}</text>')
    return (f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {y + 16}" width="{WIDTH}" font-family="sans-serif" font-size="13">\n'
            f'<rect width="100%" height="100%" fill="white"/>\n' + "\n".join(shapes) + "\n</svg>\n")
