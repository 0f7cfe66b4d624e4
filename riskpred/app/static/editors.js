// Draws the fields that hold ticks or a small table. Each keeps its value as JSON in a hidden
// input, whose data-editor describes the inputs to draw (see assumptions/editors.py).
"use strict";

{
  const MANY = 12; // more ticks than this get a box to search them
  let lists = 0;

  const make = (tag, properties = {}, ...children) => {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  };

  function textBox(spec, cell, set) {
    const box = make(spec.kind === "lines" ? "textarea" : "input", { placeholder: spec.hint ?? "" });
    box.value = [cell].flat().join(", ");
    box.addEventListener("input", () => set(box.value));
    if (!spec.options?.length) return box;
    const options = spec.options.map(([value]) => new Option(value));
    const list = make("datalist", { id: `suggested-${++lists}` }, ...options);
    box.setAttribute("list", list.id);
    return make("span", {}, box, list);
  }

  function menu(spec, cell, set) {
    const select = make("select");
    if (!spec.options.some(([value]) => value === "")) select.append(new Option("Choose…", ""));
    const groups = new Map();
    for (const [value, label, heading] of spec.options) {
      if (heading && !groups.has(heading)) {
        groups.set(heading, select.appendChild(make("optgroup", { label: heading })));
      }
      (groups.get(heading) ?? select).append(new Option(label, value));
    }
    if (cell && !spec.options.some(([value]) => value === cell)) select.append(new Option(cell));
    select.value = cell;
    select.addEventListener("input", () => set(select.value));
    return select;
  }

  function ticks(spec, cell, set) {
    let chosen = [...cell];
    if (!spec.options.length && spec.if_none && !chosen.length) return make("p", {}, spec.if_none);
    if (!spec.options.length) {
      const parted = (text) => text.split(/, |;/).map((item) => item.trim()).filter(Boolean);
      return textBox({ hint: "values, with a comma and a space between" }, chosen, (text) => set(parted(text)));
    }
    const unknown = chosen.filter((value) => !spec.options.some(([known]) => known === value));
    const labels = [...unknown.map((value) => [value, value]), ...spec.options].map(([value, label]) => {
      const box = make("input", { type: "checkbox", checked: chosen.includes(value) });
      box.addEventListener("input", () => {
        chosen = box.checked ? [...chosen, value] : chosen.filter((other) => other !== value);
        set(chosen);
      });
      return make("label", { className: "tick" }, box, ` ${label}`);
    });
    const list = make("div", { className: "ticks" }, ...labels);
    if (labels.length <= MANY) return list;
    const search = make("input", { type: "search", placeholder: "Find…", ariaLabel: "Find a value" });
    search.addEventListener("input", (event) => {
      event.stopPropagation(); // it changes no value
      const wanted = search.value.toLowerCase();
      for (const label of labels) label.hidden = !label.textContent.toLowerCase().includes(wanted);
    });
    search.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
    return make("div", {}, search, list);
  }

  // A column's input may depend on another cell of its row, as values do on the chosen column.
  function inputOf(column, row) {
    const spec = column.inputs && Object.hasOwn(column.inputs, row[column.by]) ? column.inputs[row[column.by]] : column;
    const [rule, ...takeOne] = column.one_if ?? [];
    return takeOne.includes(row[rule]) ? { kind: "text", options: spec.options } : spec;
  }

  function drawCell(column, row, place, set) {
    const spec = inputOf(column, row);
    const cell = row[place];
    if (spec.kind === "ticks" && (Array.isArray(cell) || !cell)) {
      const drawn = ticks(spec, cell || [], set);
      if (!spec.options.length) return make("label", { className: "cell" }, column.label, drawn);
      return make("fieldset", { className: "cell" }, make("legend", {}, column.label), drawn);
    }
    const draw = spec.kind === "menu" && spec.options.length ? menu : textBox;
    return make("label", { className: "cell", title: column.help ?? "" }, column.label, draw(spec, cell, set));
  }

  function table(spec, rows, set) {
    const body = make("div");
    const add = make("button", { type: "button", className: "small" }, spec.adds);
    const store = () => set(rows.filter((row) => row.some((cell) => cell.length)));

    function drawRow(row) {
      const cellAt = (place) =>
        drawCell(spec.columns[place], row, place, (value) => {
          const before = [...row];
          row[place] = value;
          spec.columns.forEach((column, other) => {
            const isNew = column.by === place || inputOf(column, before).kind !== inputOf(column, row).kind;
            if (!isNew) return;
            row[other] = "";
            line.children[other].replaceWith(cellAt(other));
          });
          store();
        });
      const remove = make("button", { type: "button", className: "small", ariaLabel: "Remove this row" }, "Remove");
      const line = make("div", { className: "cells" }, ...spec.columns.map((_, place) => cellAt(place)), remove);
      remove.addEventListener("click", () => {
        rows.splice(rows.indexOf(row), 1);
        line.remove();
        store();
        add.focus();
        add.dispatchEvent(new Event("input", { bubbles: true }));
      });
      return body.appendChild(line);
    }

    rows.forEach(drawRow);
    add.addEventListener("click", () => {
      rows.push(spec.columns.map(() => ""));
      drawRow(rows.at(-1)).querySelector("input, select").focus();
    });
    return make("div", {}, body, add);
  }

  for (const input of document.querySelectorAll("[data-editor]")) {
    const spec = JSON.parse(input.dataset.editor);
    const set = (cells) => (input.value = JSON.stringify(cells));
    let cells;
    try {
      cells = JSON.parse(input.value || "[]");
    } catch {
      cells = JSON.parse(input.dataset.saved); // an address that was changed by hand
      set(cells);
    }
    const drawn = (spec.kind === "rows" ? table : ticks)(spec, cells, set);
    if (drawn.tagName === "INPUT") drawn.ariaLabel = input.parentElement.querySelector("legend").textContent;
    input.after(drawn);
  }

  // A link to a field opens the folded parts around it.
  const follow = () => {
    const field = location.hash && document.getElementById(location.hash.slice(1));
    for (let part = field; part; part = part.parentElement) {
      if (part.tagName === "DETAILS") part.open = true;
    }
    if (field) field.focus();
  };
  addEventListener("hashchange", follow);
  follow();
}
