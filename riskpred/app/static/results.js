"use strict";
{
  const LOST = "The app does not answer. Start it again, and open the address that it prints.";

  async function follow(panel) {
    const stage = panel.querySelector("#stage");
    try {
      const job = await (await fetch(panel.dataset.progress)).json();
      if (!job.running) return location.reload();
      panel.querySelector("progress").value = job.share;
      if (stage.textContent !== job.stage) stage.textContent = job.stage;
    } catch {
      stage.textContent = LOST;
    }
    setTimeout(follow, 400, panel);
  }

  document.querySelectorAll("[data-progress]").forEach(follow);
  const chosen = document.querySelector(".runs .chosen");
  if (chosen) chosen.closest(".runs").scrollTop = chosen.offsetTop - 2 * chosen.offsetHeight;
}
