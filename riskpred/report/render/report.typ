// Renders the blocks of report/blocks.py. All text arrives as JSON strings, so none is markup.
#let report = json("report.json")
#let blue = rgb("#0072B2")
#let red = rgb("#D55E00")
#let grey = rgb("#5c5c5c")

#set document(title: report.title, date: none)
#set text(font: report.fonts, size: 8.6pt, fill: rgb("#222222"))
#set par(leading: 0.62em)
#set block(spacing: 1.15em)
#set page(
  paper: "a4",
  margin: (x: 18mm, top: 16mm, bottom: 18mm),
  footer: context text(7pt, fill: grey)[
    #report.footer #h(1fr) #counter(page).display("1 / 1", both: true)
  ],
)
#show heading: it => block(above: 1.7em, below: 0.9em, sticky: true, text(11pt, fill: blue, it.body))
// Long names must wrap, even without a space.
#show regex("\S{28,}"): it => it.text.clusters().map(box).join()

#let widest(lines) = measure(lines.dedup().join(linebreak())).width

// A word that is wider than its room may break anywhere, or it would overprint its neighbour.
#let within(room, cell) = cell.split(" ").map(word => {
  if measure(word).width > room + 0.01pt { word.clusters().map(box).join() } else { word }
}).join(" ")

// Each gets what it wants, up to an equal share of what the more modest ones leave.
#let share(room, wants) = {
  let given = wants
  for (done, i) in range(wants.len()).sorted(key: i => wants.at(i)).enumerate() {
    given.at(i) = calc.min(wants.at(i), room / (wants.len() - done))
    room -= given.at(i)
  }
  given
}

// A column is `whole` if no cell wraps, and has its `least` if no ordinary word breaks.
// Those that stretch share what the others leave, unless that is less than their least.
#let column-widths(room, stretches, whole, least) = {
  let columns = range(whole.len())
  let fixed = columns.filter(i => not stretches.at(i)).map(i => whole.at(i)).sum(default: 0pt)
  let each = (room - fixed) / calc.max(1, stretches.filter(x => x).len())
  if fixed <= room and columns.all(i => not stretches.at(i) or least.at(i) <= each) {
    return columns.map(i => if stretches.at(i) { each } else { whole.at(i) })
  }
  if least.sum() >= room { return share(room, least) }
  let more = share(room - least.sum(), columns.map(i => whole.at(i) - least.at(i)))
  let spare = (room - least.sum() - more.sum()) / whole.len()
  columns.map(i => least.at(i) + more.at(i) + spare)
}

// Whether each column takes up the table's spare width.
#let stretching(item) = {
  let size = item.header.len()
  // Two columns of words leave little room for many figures.
  let room(i) = if size > 5 and item.words > 1 and i < item.words { 22 } else { 60 }
  let wide(i) = item.rows.any(row => row.at(i).len() > room(i))
  let roomy = (item.header, ..item.rows).all(row => row.slice(item.words).all(c => c.len() < 11))
  // Estimates with their intervals would wrap in equal columns.
  let long = item.rows.any(row => row.slice(item.words).any(c => c.len() > 16))
  let tight = size > 5 or (size == 5 and long)
  let flexible = range(size).filter(wide)
  range(size).map(i => {
    if flexible.len() > 0 { i in flexible }
    else if item.words == size { i == 1 }
    else if size > 5 and roomy { i >= item.words }
    else if i < item.words or tight { i == 0 and tight }
    else { true }
  })
}

#let draw-table(item, dense) = {
  let size = item.header.len()
  let longest(i) = calc.max(0, ..item.rows.map(row => row.at(i).split("\n").map(str.len)).flatten())
  let crowded = size > 7 or range(item.words, size).map(longest).sum(default: 0) > 80
  let inset = if crowded { 3.5pt } else { 6pt }
  set text(if crowded { 7pt } else { 8pt })
  layout(page => {
    let needs(pieces) = range(size).map(i => widest(
      pieces(item.header.at(i)).map(strong) + item.rows.map(row => pieces(row.at(i))).flatten(),
    ))
    let longest-word = needs(cell => cell.split(" "))
    let room = page.width - 2 * inset * size
    let least = longest-word.map(width => calc.min(width, 80pt))
    // Headers wrap before an estimate and its interval do, if there is room for that.
    let unbroken = least.enumerate().map(((i, width)) => if i < item.words { width } else {
      calc.max(width, widest(("",) + item.rows.map(row => row.at(i))))
    })
    if unbroken.sum() < room { least = unbroken }
    let widths = column-widths(room, stretching(item), needs(cell => (cell,)), least)
    let fitted(row) = row.enumerate().map(((i, cell)) => {
      if longest-word.at(i) > widths.at(i) { context within(widths.at(i), cell) } else { cell }
    })
    let body = table(
      columns: widths.map(width => width + 2 * inset + 0.01pt),
      align: (x, y) => (if x < item.words { left } else { right }) + (if y == 0 { bottom } else { top }),
      inset: (x: inset, y: if dense { 2.6pt } else { 3.4pt }),
      stroke: (x, y) => (bottom: if y == 0 { 0.7pt + grey } else { 0.3pt + luma(220) }),
      table.header(..fitted(item.header).map(strong)),
      ..item.rows.map(fitted).flatten(),
    )
    // A short table stays on one page, unless long names make it tall.
    let is-wordy = (item.header, ..item.rows).flatten().any(cell => cell.len() > 60)
    block(breakable: item.rows.len() > 16 or (is-wordy and measure(body).height > 150mm), body)
  })
}

#let draw-mark(mark, at, height) = {
  let points = mark.points.map(at)
  let path(stroke) = curve(stroke: stroke, curve.move(points.first()), ..points.slice(1).map(curve.line))
  let bars(fill) = polygon(fill: fill, ..points.chunks(2).map(((a, b)) => (
    (a.first(), height), a, b, (b.first(), height),
  )).join())
  if mark.kind == "reported" { path((paint: rgb("#222222"), thickness: 0.9pt, join: "round")) }
  else if mark.kind == "expected" { path((paint: blue, thickness: 1pt, join: "round")) }
  else if mark.kind == "freeze" { path(0.4pt + luma(150)) }
  else if mark.kind == "band" { polygon(fill: blue.transparentize(82%), ..points) }
  else if mark.kind == "bars" { bars(luma(190)) }
  else if mark.kind == "alarming bars" { bars(red) }
  else { panic("unknown kind of mark: " + mark.kind) }
}

#let draw-chart(chart, room, height) = {
  set text(6pt, fill: grey)
  let margin = 3pt + 3.7pt * calc.max(3, ..chart.y_ticks.map(((_, label)) => label.len()))
  let width = room - margin - 4pt
  let across(x) = margin + width * (x - chart.left) / (chart.right - chart.left)
  let down(y) = height * (1 - y / chart.top)
  block(width: room, height: height + 9pt, above: 7pt, {
    for (y, label) in chart.y_ticks {
      place(dx: margin, dy: down(y), line(length: width, stroke: 0.4pt + luma(if y == 0 { 120 } else { 228 })))
      place(right, dx: margin - room - 2.5pt, dy: down(y) - 2.2pt, label)
    }
    for (x, label) in chart.x_ticks {
      place(dx: across(x), dy: height, line(end: (0pt, 2pt), stroke: 0.4pt + luma(120)))
      place(center, dx: across(x) - room / 2, dy: height + 4pt, label)
    }
    for mark in chart.marks { place(draw-mark(mark, ((x, y)) => (across(x), down(y)), height)) }
  })
}

// The words, charts and warnings of a row of cards each line up, and the row stays on one page.
#let draw-cards(item) = layout(page => {
  let gap = 14pt
  let room = (page.width - gap * (item.across - 1)) / item.across
  set text(if item.across > 2 { 6.8pt } else { 7.6pt })
  set par(leading: 0.5em)
  set block(spacing: 0.6em)
  let words(card) = {
    block({
      text(8pt, strong(within(room * 0.75, card.title)))
      if card.flag != "" [ #box(text(fill: red, strong(card.flag)))]
    })
    block(card.lines.join(linebreak()))
  }
  let chart(card) = if card.chart != none { draw-chart(card.chart, room, room * 0.3) }
  let warnings(card) = for warning in card.warnings {
    block(width: 100%, fill: rgb("#FDF3EA"), inset: 3pt, spacing: 2pt, text(6.2pt, warning))
  }
  for row in item.items.chunks(item.across) {
    let line(part) = row.map(part) + (none,) * (item.across - row.len())
    block(breakable: false, spacing: 7pt, stroke: (top: 0.3pt + luma(200)), inset: (top: 6pt), grid(
      columns: (room,) * item.across,
      column-gutter: gap,
      row-gutter: (7pt, 3pt),
      ..line(words), ..line(chart), ..line(warnings),
    ))
  }
})

#let picture(item, ..options) = image(item.name + ".png", alt: item.name, ..options)

#let draw(item, dense: false) = {
  if item.kind == "lead" {
    block(text(if dense { 10.5pt } else { 12pt }, item.text))
  } else if item.kind == "heading" {
    heading(item.text)
  } else if item.kind == "text" {
    block(sticky: not dense, item.text)
  } else if item.kind == "note" {
    block(text(7.5pt, fill: grey, item.text))
  } else if item.kind == "facts" {
    grid(
      columns: (1fr,) * item.items.len(),
      column-gutter: 6pt,
      inset: if dense { 5pt } else { 8pt },
      fill: rgb("#EEF5FA"),
      ..item.items.map(((value, label)) => layout(cell => [
        #text(if dense { 11pt } else { 14pt }, weight: "bold", context within(cell.width, value)) \
        #text(7.5pt, fill: grey, context within(cell.width, label))
      ])),
    )
  } else if item.kind == "points" {
    let (colour, size) = if item.urgent { (red, 1.15em) } else { (blue, 1em) }
    block(width: 100%, stroke: (left: 2pt + colour), inset: (left: 7pt, y: 3pt), {
      text(size, fill: colour, strong(item.title))
      block(above: 0.7em, list(..item.items))
    })
  } else if item.kind == "table" {
    draw-table(item, dense)
  } else if item.kind == "figure" {
    block(breakable: false, {
      picture(item, width: 100%)
      if item.caption != "" { block(above: 0.5em, text(7.5pt, fill: grey, item.caption)) }
    })
  } else if item.kind == "cards" {
    draw-cards(item)
  } else if item.kind == "warnings" {
    block(width: 100%, fill: rgb("#FDF3EA"), stroke: (left: 2pt + red), inset: 7pt, {
      set text(if dense { 7.3pt } else { 8pt })
      strong(if item.items.len() == 1 [Warning] else [Warnings])
      block(above: 0.7em, list(..item.items))
    })
  } else {
    panic("unknown kind of block: " + item.kind)
  }
}

#let summary(dense, width) = {
  set block(spacing: if dense { 0.8em } else { 1.3em })
  block(below: 0.9em, text(if dense { 15pt } else { 19pt }, weight: "bold", report.title))
  block(text(fill: grey, report.subtitle))
  for item in report.summary {
    if item.kind == "figure" {
      block(width: 100%, align(center, picture(item, width: width)))
    } else { draw(item, dense: dense) }
  }
}

// Page one is one page: first its type tightens, then its charts shrink, and last all of it does.
#layout(page => {
  let fits(body) = measure(body, width: page.width).height <= page.height - 2pt
  let tries = ((false, 100%), (true, 100%), (true, 90%), (true, 80%))
  let choice = tries.find(((dense, width)) => fits(summary(dense, width)))
  if choice != none { summary(..choice) } else {
    let body(factor) = block(width: page.width / factor, summary(true, 80%))
    let factor = (0.92, 0.85, 0.78, 0.7, 0.64).find(f => measure(body(f)).height * f <= page.height - 2pt)
    if factor == none { summary(true, 80%) } else { scale(factor * 100%, reflow: true, body(factor)) }
  }
})
#pagebreak(weak: true)
#for item in report.details { draw(item) }
#if report.appendix.len() > 0 {
  // A body of a few blocks would be alone on its page.
  if report.details.len() > 4 { pagebreak(weak: true) }
  block(above: 3em, sticky: true, text(15pt, weight: "bold", "Appendix"))
  for item in report.appendix { draw(item) }
}
