// Try a text or a photo against the rules, with any changes that are not applied yet.

import { call, checkSize } from "./api.js";
import { $, attempt, describe, onFile, tag } from "./dom.js";
import { draft } from "./draft.js";
import { say } from "./words.js";

function show(reading) {
  const bin = reading.bin === null ? tag("small", {}, say("This bench has no bins yet.")) : tag("b", {}, `→ ${reading.bin}`);
  $("try-result").replaceChildren(...describe(reading), " ", bin, tag("small", { class: "line" }, reading.advice && say(reading.advice)));
}

export function startTrying() {
  $("try").onsubmit = (event) => {
    event.preventDefault();
    attempt($("try-typed"), $("try-result"), async () => show(await call("sort", "POST", { text: $("try-text").value, changes: draft.changes })));
  };
  $("try-photo").onclick = () => $("try-file").click();
  onFile($("try-file"), (file) => attempt($("try-photo"), $("try-result"), async () => {
    checkSize(file);
    $("try-result").textContent = "…";
    const form = new FormData();
    form.set("picture", file);
    form.set("changes", new Blob([JSON.stringify(draft.changes)]));
    show(await call("sort/picture", "POST", form));
  }));
}
