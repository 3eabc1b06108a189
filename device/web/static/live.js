// The live view, its meters, and the region of interest.

import { call, repeat } from "./api.js";
import { $, attempt, describe, explain, tag, tell } from "./dom.js";
import { Picture, WHOLE } from "./picture.js";
import { say } from "./words.js";

const picture = new Picture($("live-picture"));

export let latestView = null;

async function refresh() {
  if (!$("live").offsetParent) return (latestView = null); // in another view, it would only burden the bench
  const view = await call("live").catch((error) => {
    showNothing(error);
    throw error;
  });
  latestView = view;
  $("live").classList.remove("blind");
  picture.show(`data:image/jpeg;base64,${view.jpeg}`);
  picture.draw(view.reading, view.size, view.outline, view.region);
  if (!picture.choosing) picture.frame(view.region);
  $("live-reading").replaceChildren(...(view.reading ? describe(view.reading) : []));
  for (const name of ["focus", "light"]) {
    const { value, verdict } = view[name];
    $(name).value = value;
    $(name).high = verdict === "ok" ? 1 : 0; // which turns the bar amber
    $(name).optimum = 0;
    tell($(`${name}-verdict`), say(verdict), verdict !== "ok");
  }
}

// The last frame, its reading and its meters would pass for the present.
function showNothing(error) {
  latestView = null;
  $("live").classList.add("blind");
  picture.draw(null);
  $("live-reading").replaceChildren(tag("small", { class: "bad" }, explain(error)));
  for (const name of ["focus", "light"]) {
    $(name).value = 0;
    tell($(`${name}-verdict`), "–");
  }
}

function setChoosing(choosing) {
  $("set-region").setAttribute("aria-pressed", choosing);
  tell($("region-note"), choosing ? say("Drag across the part of the picture that is to be read.") : "");
  if (!choosing) return picture.stopChoosing();
  picture.frame(WHOLE);
  picture.choose((region) => save($("set-region"), "PUT", { region }));
}

function save(button, method, body) {
  setChoosing(false);
  return attempt(button, $("region-note"), async () => {
    await call("region", method, body);
    tell($("region-note"), say("Saved"));
  });
}

export function startLiveView() {
  $("set-region").onclick = () => setChoosing(!picture.choosing);
  $("reset-region").onclick = () => save($("reset-region"), "DELETE");
  repeat(0.25, refresh);
}
