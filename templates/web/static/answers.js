// Keeps what a student types until the server has it. The page works without this file.
"use strict";

const form = document.querySelector("form.answers");
const fields = [...form.querySelectorAll("input[name]:not([type=file], [type=hidden]), select[name]")];
const key = `rgr ${form.dataset.draft}`;
// What the server holds. A page that reports a fault shows what was posted, which it does not.
const version = "saved" in form.dataset ? JSON.stringify(fields.map(({ value }) => value)) : undefined;

// {typed: {name: text}, sentOver: the version that the page had when they were posted}
function readDraft() {
  try {
    return JSON.parse(localStorage.getItem(key)) ?? { typed: {} };
  } catch {
    return { typed: {} };
  }
}

function writeDraft(draft) {
  try {
    if (Object.keys(draft.typed).length) localStorage.setItem(key, JSON.stringify(draft));
    else localStorage.removeItem(key);
  } catch {
    // Storage may be forbidden or full.
  }
}

function restoreDraft() {
  const { typed, sentOver } = readDraft();
  const hasArrived = sentOver && sentOver !== version;
  const unsaved = fields.filter(({ name, value }) => !hasArrived && name in typed && typed[name] !== value);
  writeDraft({ typed: {} });
  for (const field of unsaved) {
    field.value = typed[field.name];
    field.dispatchEvent(new Event("input", { bubbles: true }));
  }
  document.querySelector("#restored").hidden = !unsaved.length;
}

form.addEventListener("input", ({ target }) => {
  if (!fields.includes(target)) return;
  target.closest(".answer")?.classList.add("edited");
  writeDraft({ typed: { ...readDraft().typed, [target.name]: target.value } });
});

form.addEventListener("keydown", ({ key, target }) => {
  if (key === "Enter" && fields.includes(target)) fields[fields.indexOf(target) + 1]?.focus();
});

// A post with no connection would leave the student on the browser's own error page.
let isReachable = false;
form.addEventListener("submit", async (event) => {
  if (isReachable) return void (isReachable = false);
  event.preventDefault();
  event.stopPropagation();
  const asked = { method: "HEAD", cache: "no-store", signal: AbortSignal.timeout?.(15000) };
  isReachable = await fetch(document.querySelector("link[rel=icon]").href, asked).then(({ ok }) => ok, () => false);
  document.querySelector("#offline").hidden = isReachable;
  if (!isReachable) return;
  writeDraft({ ...readDraft(), sentOver: version });
  form.requestSubmit(event.submitter);
});

document.querySelector("#restored button").addEventListener("click", () => {
  writeDraft({ typed: {} });
  location.reload();
});

// After this, a reload or the back button asks for the page and posts nothing again.
history.replaceState(null, "", form.getAttribute("action") + location.hash);
if (version) restoreDraft();
