// The Data screen: files may be dropped anywhere, and no change is left behind unnoticed.
const form = document.getElementById("data");
const zone = form.querySelector(".drop");
const chooser = zone.querySelector("input");
const send = zone.querySelector("button");
const reading = zone.querySelector("[role=status]");
const shown = JSON.parse(form.elements.shown.value);
const carriesFiles = (event) => event.dataTransfer.types.includes("Files");
const controls = () => Object.keys(shown).map((name) => form.elements[name]).filter(Boolean);
const isChanged = () => controls().some((control) => control.value !== shown[control.name]);
let isSent = false;

function sendFiles() {
  if (chooser.files.length) {
    reading.hidden = false;
    form.requestSubmit(send);
  }
}

send.hidden = true;
chooser.addEventListener("change", sendFiles);
document.addEventListener("dragover", (event) => {
  if (carriesFiles(event)) {
    event.preventDefault();
    zone.classList.add("over");
  }
});
document.addEventListener("dragleave", () => zone.classList.remove("over"));
document.addEventListener("drop", (event) => {
  if (carriesFiles(event)) {
    event.preventDefault();
    zone.classList.remove("over");
    chooser.files = event.dataTransfer.files;
    sendFiles();
  }
});

// A change would otherwise look as if it were already in use.
function showChanges() {
  const unsaved = document.getElementById("unsaved");
  const onward = document.getElementById("onward");
  if (unsaved) unsaved.hidden = !isChanged();
  if (onward) onward.hidden = isChanged();
  if (unsaved && isChanged()) document.getElementById("apply").classList.add("primary");
}

// A column takes its meaning from the column that had it, and a new sheet from the present one.
// They get it back if the choice moves on, as it does under the arrow keys.
const displaced = new Map(); // by the menu that was changed: each menu that gave way, and its value
form.addEventListener("change", ({ target }) => {
  const rivals = target.closest("tr") ?? (target.closest("#sheets") && document.getElementById("present"));
  for (const [menu, value] of displaced.get(target) ?? []) menu.value ||= value;
  const menus = [...(rivals?.querySelectorAll("select") ?? [])];
  const alike = menus.filter((menu) => menu !== target && menu.value && menu.value === target.value);
  displaced.set(target, alike.map((menu) => [menu, menu.value]));
  for (const menu of alike) menu.value = "";
  showChanges();
});
form.addEventListener("input", showChanges);

form.addEventListener("submit", (event) => {
  if (isSent) event.preventDefault(); // the second click of a double click
  isSent = true;
  form.setAttribute("aria-busy", "true");
  setTimeout(() => (isSent = false), 3000); // the user may have stopped the page
});
addEventListener("beforeunload", (event) => {
  if (!isSent && isChanged()) event.preventDefault();
});
// A page that the browser kept whole would show answers that have since been replaced.
addEventListener("pageshow", (event) => event.persisted && location.reload());

showChanges();
form.querySelector("[aria-invalid=true]")?.focus();
