"use strict";

// A header sorts up, then down, then puts the rows back as they were.
function makeSortable(table) {
  const body = table.tBodies[0];
  const original = [...body.querySelectorAll("tr:not([data-total])")];
  const headers = [...table.tHead.rows[0].cells];
  headers.forEach((header, column) => {
    if (!header.textContent) return;
    // Chromium prints a real button blank in the headers that it repeats on later pages.
    const button = Object.assign(document.createElement("span"), { className: "rp-sort", tabIndex: 0 });
    button.setAttribute("role", "button");
    button.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      button.click();
    });
    button.append(...header.childNodes);
    header.append(button);
    button.addEventListener("click", () => {
      const now = header.getAttribute("aria-sort");
      const order = now === null ? "ascending" : now === "ascending" ? "descending" : null;
      headers.forEach((each) => each.removeAttribute("aria-sort"));
      const rows = [...original];
      if (order) {
        header.setAttribute("aria-sort", order);
        const sign = order === "ascending" ? 1 : -1;
        const place = (row) => {
          const rank = row.cells[column].dataset.rank;
          return rank === undefined ? rows.length : sign * rank; // empty cells go last
        };
        rows.sort((a, b) => place(a) - place(b));
      }
      body.prepend(...rows);
    });
  });
}

function readPoints(picture) {
  const named = (name, value) => (name && value ? `${name}: ${value}` : value);
  return JSON.parse(picture.querySelector("script").textContent).flatMap(
    ([series, xName, yName, points]) =>
      points.map(([x, y, xValue, yValue]) => ({
        x: x / 10000,
        y: y / 10000,
        text: [series, named(xName, xValue), named(yName, yValue)].filter(Boolean).join("\n"),
      })),
  );
}

function showValues(picture) {
  const REACH = 60; // pixels
  const points = readPoints(picture);
  if (!points.length) return;
  const [dot, tip] = ["rp-dot", "rp-tip"].map((className) =>
    Object.assign(document.createElement("div"), { className, hidden: true }),
  );
  tip.setAttribute("role", "status");
  picture.append(dot, tip);
  let current = -1;

  function show(index) {
    current = index;
    dot.hidden = tip.hidden = index < 0;
    if (index < 0) return;
    const point = points[index];
    tip.textContent = point.text;
    tip.classList.toggle("rp-flipped", point.x > 0.5);
    for (const { style } of [dot, tip]) {
      style.left = `${100 * point.x}%`;
      style.top = `${100 * point.y}%`;
    }
  }

  function follow(event) {
    const box = picture.getBoundingClientRect();
    const distances = points.map(({ x, y }) =>
      Math.hypot(box.left + x * box.width - event.clientX, box.top + y * box.height - event.clientY),
    );
    show(distances.indexOf(distances.reduce((a, b) => Math.min(a, b), REACH)));
  }

  picture.tabIndex = 0;
  picture.addEventListener("pointermove", follow);
  picture.addEventListener("pointerdown", follow);
  picture.addEventListener("mouseleave", () => show(-1));
  picture.addEventListener("blur", () => show(-1));
  picture.addEventListener("keydown", (event) => {
    const next = {
      ArrowRight: (current + 1) % points.length,
      ArrowLeft: (current > 0 ? current : points.length) - 1,
      Escape: -1,
    }[event.key];
    if (next === undefined || event.altKey) return;
    event.preventDefault();
    show(next);
  });
}

// Page one prints as one page, on A4 or Letter paper, unless its type would get too small.
function fitPageOne() {
  const HEIGHT = (243 / 25.4) * 96; // pixels
  const summary = document.getElementById("summary");
  summary.classList.add("rp-paper");
  const fit = [1, 0.94, 0.88, 0.82, 0.76].find((zoom) => {
    summary.style.width = `${174 / zoom}mm`;
    return summary.offsetHeight * zoom <= HEIGHT;
  });
  summary.style.width = "";
  summary.style.zoom = fit ?? 1;
}

function restorePageOne() {
  const summary = document.getElementById("summary");
  summary.classList.remove("rp-paper");
  summary.style.zoom = "";
}

addEventListener("beforeprint", fitPageOne);
addEventListener("afterprint", restorePageOne);
document.querySelectorAll("table[data-sorts]").forEach(makeSortable);
document.querySelectorAll(".rp-picture").forEach(showValues);
