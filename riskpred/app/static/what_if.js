// Keeps the what-if's address to the fields that were changed.
"use strict";

document.getElementById("what-if")?.addEventListener("formdata", ({ target, formData }) => {
  for (const control of target.querySelectorAll("[data-saved]")) {
    if (control.value === control.dataset.saved) formData.delete(control.name);
  }
});
