// Asks for the what-if's answer whenever its form changes, and keeps the changes in the address.
"use strict";

if (document.getElementById("what-if")) {
  const PAUSE_MS = 150; // after a key, in case another follows
  const LOST = "The app does not answer. Start it again, and open the address that it prints.";
  const [form, answer, working, save] = ["what-if", "answer", "working", "save"].map((id) => document.getElementById(id));
  const page = form.getAttribute("action");
  const filledIn = () => new URLSearchParams(new FormData(form));
  let timer;
  let isAsking = false;
  let isSaving = false;

  function keepInAddress() {
    const changes = filledIn();
    for (const control of form.querySelectorAll("[data-saved]")) {
      if (control.value === control.dataset.saved) changes.delete(control.name);
    }
    history.replaceState(null, "", `${page}?${changes}`);
  }

  function setBusy(isBusy) {
    answer.ariaBusy = String(isBusy);
    if (!isSaving) working.textContent = isBusy ? "Working…" : "";
  }

  function markFaults() {
    for (const control of form.querySelectorAll("[aria-invalid]")) control.removeAttribute("aria-invalid");
    for (const { dataset } of answer.querySelectorAll("[data-field]")) {
      document.getElementById(dataset.field)?.setAttribute("aria-invalid", "true");
    }
  }

  // One question at a time, and only the answer to what the form now says is shown.
  async function ask() {
    if (isAsking) return;
    isAsking = true;
    setBusy(true);
    const asked = filledIn();
    let nodes = [LOST]; // in place of figures that no longer fit the form
    try {
      const text = await (await fetch(`${page}/answer`, { method: "POST", body: asked })).text();
      const drawn = new DOMParser().parseFromString(text, "text/html");
      nodes = [...(drawn.querySelector("main") ?? drawn.body).childNodes];
    } catch {
      // LOST is shown.
    }
    isAsking = false;
    if (String(asked) !== String(filledIn())) return ask();
    clearTimeout(timer);
    answer.replaceChildren(...nodes);
    markFaults();
    setBusy(false);
  }

  form.addEventListener("input", () => {
    keepInAddress();
    setBusy(true);
    clearTimeout(timer);
    timer = setTimeout(ask, PAUSE_MS);
  });
  // The button sends the form itself, so what is saved is what it shows, answered or not.
  form.addEventListener("submit", (event) => {
    if (event.submitter !== save || isSaving) return event.preventDefault();
    isSaving = true;
    working.textContent = "Saving…";
  });
  addEventListener("pageshow", (event) => event.persisted && location.reload());

  keepInAddress();
  if ("refused" in form.dataset) markFaults();
  else ask();
}
