// The report's layout. All content comes in as JSON strings, which Typst prints as they are and never evaluates.
#let report = json(bytes(sys.inputs.report))
#let (blue, soft, wash, rule, amber) = ("#1f5a8a", "#566070", "#eef1f5", "#8b95a3", "#7a4d00").map(rgb)

#set document(title: report.title)
#set text(font: "Libertinus Serif", size: 10.5pt, number-width: "tabular", number-type: "lining", ligatures: false)
#set page(paper: report.paper, margin: (x: 54pt, top: 62pt, bottom: 58pt))
#set table(stroke: none)
#show heading: set text(fill: blue)
#show heading.where(level: 1): set text(size: 14pt)
#show heading.where(level: 1): set block(above: 20pt, below: 10pt)
#show heading.where(level: 2): set text(size: 11.5pt)
#show heading.where(level: 2): set block(above: 16pt, below: 8pt)
// An exhibit prints its own title; its heading serves the contents and the bookmarks.
#show heading.where(level: 3): none

#let draft = text(fill: amber, weight: "bold", tracking: 1pt)[DRAFT]
#let aside(body) = text(fill: soft, body)

#let listing(listed) = {
  set text(size: 9.5pt)
  // A few rows are not worth parting from their heading, or from each other.
  block(breakable: listed.rows.len() > 4 or listed.rows.flatten().any(words => words.len() > 600), table(
    columns: listed.columns.map(((_, share, _)) => share * 1fr),
    align: listed.columns.map(((_, _, side)) => if side == "left" { left } else { right }),
    inset: (x: 5pt, y: 3.5pt),
    stroke: (_, y) => (bottom: if y == 0 { 0.6pt + rule } else { 0.3pt + wash.darken(8%) }),
    fill: (_, y) => if y == 0 { wash },
    table.header(..listed.columns.map(((title, _, _)) => strong(title))),
    ..listed.rows.flatten().map(words => table.cell(breakable: words.len() > 600, words)),
  ))
  listed.more
}

#let chart(drawn) = block(breakable: false, above: 14pt, {
  text(size: 9.5pt)[*#drawn.title* #aside[(#drawn.source)]]
  block(above: 5pt, image(bytes(drawn.svg), format: "svg", width: 450pt, alt: drawn.title))
})

#let marked(figure, mark) = {
  if mark == "selected" { underline(offset: 2pt, strong(figure)) }
  else if mark == "override" { box(outset: (x: 1.5pt, y: 2pt), stroke: 0.6pt + amber, strong(figure)) }
  else if mark == "excluded" { aside(strike(figure)) }
  else if mark == "projected" { aside(emph(figure)) }
  else if mark == "flagged" { text(fill: rgb("#a3261c"), strong("!\u{a0}" + figure)) }
  else if mark == "high" { "↑" + figure }
  else if mark == "low" { "↓" + figure }
  else { figure }
}
#let fills = (latest: wash, high: rgb("#fbe3d4"), low: rgb("#d9eaf7"))

#let figure-cell(cell, bold) = {
  let (figure, mark) = if type(cell) == str { (cell, none) } else { cell }
  if figure == "" { return [] }
  let body = if mark == none { figure } else { marked(figure, mark) }
  if bold { body = strong(body) }
  // The closing parenthesis hangs, so that digits line up.
  if figure.ends-with(")") { body += h(-0.3em) }
  if mark != none and mark in fills { table.cell(fill: fills.at(mark), body) } else { body }
}

#let panel(part, caption) = {
  let count = part.widths.len()
  let head(body, ..style) = table.cell(fill: wash, ..style, strong(body))
  let headings = ()
  if part.groups.len() > 0 {
    headings += (head[],) + part.groups.map(((title, span)) => head(
      if title != "" { block(width: 100%, stroke: (bottom: 0.3pt + rule), inset: (bottom: 3pt), title) },
      colspan: span,
      align: center + bottom,
    ))
  }
  headings += ((part.corner,) + part.titles).enumerate().map(((x, title)) => head(
    title,
    align: bottom + if part.left.at(x) { left } else { right },
  ))
  if part.numbers.len() > 0 {
    headings += (("",) + part.numbers).map(number => table.cell(fill: wash, inset: (top: 0pt), aside(number)))
  }
  let body = for row in part.rows {
    if row.kind == "heading" {
      (table.header(level: 2, table.cell(colspan: count, inset: (top: 7pt), strong(row.label))),)
    } else {
      let bold = row.kind == "total"
      if row.ruled { (table.hline(stroke: 0.5pt + rule),) }
      (if bold { strong(row.label) } else { row.label },) + row.cells.map(cell => figure-cell(cell, bold))
    }
  }
  // The title is in the header, so that it repeats with it, and may be wider than a narrow table.
  let width = part.widths.sum()
  headings.insert(0, table.cell(
    colspan: count,
    inset: (left: 0pt, right: calc.min(0, width - 487) * 1pt, top: 0pt, bottom: 6pt),
    caption,
  ))
  table(
    columns: part.widths.map(width => width * 1pt),
    align: part.left.map(is-left => if is-left { left } else { right }),
    inset: (x: 3.5pt, y: 2.6pt),
    table.header(..headings, table.hline(stroke: 0.6pt + rule)),
    ..if body == none { () } else { body },
    table.hline(stroke: 0.6pt + rule),
  )
}

#let exhibit(each) = {
  let count = each.panels.len()
  let rows = each.panels.first().rows.len()
  let long = count > 1 or rows + each.notes.len() > if each.turned { 26 } else { 40 }
  // A table that will run on does not start at the very foot of a page.
  if long { block(height: 170pt, breakable: false, below: 0pt); v(-170pt) }
  let units = if each.units != none { aside[(#each.units)] }
  let title(part) = {
    text(size: 10pt)[*Exhibit #each.number #h(0.4em) #each.title* #units #aside(part)]
    if each.caution != none { block(above: 6pt, text(size: 9pt, fill: amber)[*Do not rely on this.* #each.caution]) }
  }
  block(breakable: long, above: 16pt, width: 100%, {
    block(sticky: true, below: 0pt, heading(level: 3)[#each.number #each.title])
    set text(size: each.size * 1pt)
    set par(leading: 0.45em)
    for (at, part) in each.panels.enumerate() {
      let caption = title(if count > 1 [part #(at + 1) of #count])
      block(above: if at > 0 { 12pt } else { 0pt }, below: 6pt, breakable: part.rows.len() > 26, panel(part, caption))
    }
    set text(size: 8pt, fill: soft)
    set par(spacing: 0.55em)
    for notes in each.notes {
      par(if notes.len() == 1 { notes.first() } else { notes.map(box).join(h(1.6em, weak: true) + "\u{200b}") })
    }
  })
  each.charts.map(chart).join()
}

#let setting-group(group) = {
  if group.title != "" {
    (table.header(level: 2, table.cell(colspan: 2, inset: (top: 7pt), strong(group.title))),)
  }
  for (title, value) in group.rows {
    if value.len() > 30 { (table.cell(colspan: 2)[#title: #value],) } else { (title, value) }
  }
  if group.more != none { (table.cell(colspan: 2, group.more),) }
}

#let settings(groups) = {
  set text(size: 8.5pt)
  columns(2, gutter: 20pt, table(
    columns: (1fr, 90pt),
    align: (left, right),
    inset: (x: 2pt, y: 3pt),
    stroke: (bottom: 0.3pt + wash.darken(8%)),
    ..groups.map(setting-group).join(),
  ))
}

#let facts(pairs) = table(
  columns: (auto, 1fr),
  inset: (left: 0pt, right: 14pt, y: 3pt),
  ..pairs.map(((label, fact)) => (aside(label), fact)).flatten(),
)

#let prose(words, style) = {
  if style == "verdict" { block(fill: wash, inset: 10pt, width: 100%, text(size: 12pt, weight: "bold", words)) }
  else if style == "small" { set par(spacing: 0.9em, leading: 0.55em); set text(size: 9.5pt); par(words) }
  else if style == "intro" { block(sticky: true, words) }
  else { par(words) }
}

#let put(each) = {
  let sort = each.at("is")
  if sort == "heading" { heading(level: each.level, each.text) }
  else if sort == "prose" { prose(each.text, each.style) }
  else if sort == "listing" { listing(each) }
  else if sort == "chart" { chart(each) }
  else if sort == "exhibit" { exhibit(each) }
  else if sort == "settings" { settings(each.groups) }
  else if sort == "facts" { block(breakable: false, text(size: 9pt, facts(each.facts))) }
  else { pagebreak(weak: true) }
}

#let title(size) = {
  text(size: size * 0.55, fill: blue, tracking: 1pt, upper(report.kind))
  block(above: size * 0.6, below: size * 0.6, text(size: size, weight: "bold", {
    show regex("(at )?\d+ \p{Lu}\p{Ll}+ \d{4}"): box
    report.title
  }))
  block(above: 0pt, below: 8pt, line(length: 100%, stroke: 1.2pt + blue))
}
#let boxes = if sys.inputs.boxes != "" { block(text(size: 9pt, fill: amber, sys.inputs.boxes)) }

#if report.cover != none {
  v(120pt)
  title(24pt)
  if report.signed == none { block(above: 16pt, stroke: 1pt + amber, inset: 9pt, text(size: 16pt, draft)) }
  v(1fr)
  facts(report.cover)
  boxes
  v(40pt)
}

#set page(
  header: context if counter(page).get().first() > 1 {
    text(size: 8.5pt)[#aside(report.name) #h(1fr) #if report.signed == none { draft }]
  },
  footer: text(size: 8.5pt, fill: soft)[
    #report.footer #h(1fr) Page #context counter(page).display("1 of 1", both: true)
  ],
)
#if report.cover == none {
  title(19pt)
  text(size: 9.5pt, if report.signed == none [#draft #aside[Not signed off]] else { aside(report.signed) })
  boxes
} else [
  #set text(size: 9pt)
  #set outline.entry(fill: line(length: 100%, stroke: (paint: rule, thickness: 0.5pt, dash: "dotted")))
  #show outline.entry: set block(above: 4pt)
  #show outline.entry.where(level: 1): set text(weight: "bold")
  #show outline.entry.where(level: 2): set block(above: 7pt)
  #show outline.entry.where(level: 2): set text(fill: blue)
  #heading(outlined: false)[Contents]
  #columns(if report.exhibits > 36 { 2 } else { 1 }, gutter: 22pt, outline(title: none, indent: 7pt))
  #pagebreak()
]

#for run in report.runs {
  let body = run.blocks.map(put).join()
  if run.turned { set page(flipped: true); body } else { body }
}
