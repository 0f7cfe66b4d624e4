// Keeps what is typed and not yet saved, through a reload, Back, or a restart of the app.
//
// It is kept in cookies, since a restarted app has another port, and only cookies are shared
// between ports. The app deletes them once it has the form.
"use strict";

{
  const PIECE = 3500; // a cookie holds 4,096 bytes
  const MOST_PIECES = 8; // the app takes 64 kB of headers
  const MONTH = 30 * 24 * 3600;
  const form = document.getElementById("assumptions");
  const status = document.getElementById("unsaved");
  const controls = [...form.querySelectorAll("[data-saved], input[type=checkbox][name], #text")];
  const base = form.elements["was:text"]; // the config from which the YAML view's text was made
  const property = (control) => (control.type === "checkbox" ? "checked" : "value");
  const saved = (control) => form.elements[`was:${control.name}`]?.value ?? false;
  const changed = () => controls.filter((control) => control[property(control)] !== saved(control));
  const pieces = Array.from({ length: MOST_PIECES }, (_, number) => `${form.dataset.store}-${number}`);
  let sending = false;

  function keep(typed) {
    let text = typed.length ? encodeURIComponent(JSON.stringify(typed)) : "";
    if (text.length > PIECE * MOST_PIECES) text = "";
    pieces.forEach((name, number) => {
      const piece = text.slice(number * PIECE, (number + 1) * PIECE);
      document.cookie = `${name}=${piece}; path=${form.getAttribute("action")}; samesite=strict; max-age=${piece ? MONTH : 0}`;
    });
  }

  function kept() {
    const cookies = new Map(document.cookie.split("; ").map((cookie) => cookie.split("=")));
    try {
      return new Map(JSON.parse(decodeURIComponent(pieces.map((name) => cookies.get(name) ?? "").join(""))));
    } catch {
      return new Map();
    }
  }

  function remember() {
    const typed = changed().map((control) => [control.name, control[property(control)]]);
    keep(base && typed.length ? [...typed, [base.name, base.value]] : typed);
    status.textContent = typed.length ? "Not saved yet" : "";
  }

  const earlier = kept();
  for (const control of [...controls, base].filter((each) => earlier.has(each?.name))) {
    control[property(control)] = earlier.get(control.name);
    for (let part = control; part; part = part.parentElement) {
      if (part.tagName === "DETAILS") part.open = true;
    }
  }
  remember();
  addEventListener("DOMContentLoaded", () => {
    const wrong = form.querySelector("[aria-invalid=true]");
    wrong?.focus();
    wrong?.scrollIntoView({ block: "center" }); // its remedies are below it
  });

  form.addEventListener("input", remember);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (sending) return;
    sending = true;
    status.textContent = event.submitter.value === "discard" ? "" : "Checking that it will run…";
    const answer = await fetch("/static/assumptions.css", { method: "HEAD", cache: "no-store" }).catch(() => null);
    if (!answer?.ok) {
      sending = false;
      status.textContent = "Not saved: the app does not answer. Start it again and open this project. What you typed will be there.";
      return;
    }
    const { name, value } = event.submitter;
    form.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
    form.submit();
    // The check can take seconds, and what was typed meanwhile would be lost with this page.
    for (const part of form.querySelectorAll(".card, #text")) part.inert = true;
  });
  addEventListener("beforeunload", (event) => {
    if (!sending && changed().length) event.preventDefault();
  });
  // A page that the browser kept whole would compare with values that have since been replaced.
  addEventListener("pageshow", (event) => event.persisted && location.reload());
}
