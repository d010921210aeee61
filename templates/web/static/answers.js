// Saves the draft while a student types, and keeps it in the browser while the server is out of reach.
// The page works without this file.
"use strict";

const PAUSE = 800;
const form = document.querySelector("form.answers");
const shown = form.elements.shown;
const fields = [...form.querySelectorAll("input[name]:not([type=file], [type=hidden]), select[name]")];
const [state, offline] = ["#state", "#offline"].map((id) => document.querySelector(id));
const key = `rgr ${form.dataset.owner}`;
// What the server held when it was last heard from, by field name.
const saved = JSON.parse(shown.value);
const unsaved = () => fields.filter(({ name, value }) => value !== saved[name]);

// {version, typed: {name: [the text that the server held, the text typed over it]}}
function keepInBrowser(kept = unsaved()) {
  const typed = Object.fromEntries(kept.map(({ name, value }) => [name, [saved[name], value]]));
  try {
    if (kept.length) localStorage.setItem(key, JSON.stringify({ version: form.dataset.version, typed }));
    else localStorage.removeItem(key);
  } catch {
    // Storage may be forbidden or full.
  }
}

// Only over the very text that it was typed over: a later workbook, hand-in or edit stands.
function restoreFromBrowser() {
  let kept;
  try {
    kept = JSON.parse(localStorage.getItem(key));
  } catch {
    return;
  }
  const typed = kept?.version === form.dataset.version ? kept.typed : {};
  keepInBrowser([]);
  for (const field of fields.filter(({ name }) => name in typed && typed[name][0] === saved[name])) {
    field.value = typed[field.name][1];
    field.dispatchEvent(new Event("input", { bubbles: true }));
  }
}

// Whether the server answered. Saves go one after another, so that an earlier one never lands last.
let saving = Promise.resolve(true);
let timer;
function save() {
  clearTimeout(timer);
  return (saving = saving.then(async () => {
    const typed = Object.fromEntries(unsaved().map(({ name, value }) => [name, value]));
    const body = new URLSearchParams({ ...typed, shown: JSON.stringify(saved) });
    const giveUp = new AbortController();
    setTimeout(() => giveUp.abort(), 15000);
    const asked = { method: "POST", body, headers: { Accept: "application/json" }, signal: giveUp.signal };
    const response = await fetch(form.dataset.draftUrl, asked).catch(() => null);
    const answer = response?.ok && (await response.json().catch(() => null));
    offline.hidden = Boolean(response);
    if (answer) {
      shown.value = JSON.stringify(Object.assign(saved, typed));
      keepInBrowser();
      if (!unsaved().length) state.innerHTML = answer.state;
      document.dispatchEvent(new CustomEvent("points-read", { detail: answer.points }));
    }
    return Boolean(response);
  }));
}

form.addEventListener("input", ({ target }) => {
  if (!fields.includes(target)) return;
  target.closest(".answer")?.classList.add("edited");
  state.textContent = "Есть несданные правки.";
  keepInBrowser();
  clearTimeout(timer);
  timer = setTimeout(save, PAUSE);
});
addEventListener("online", save);

form.addEventListener("keydown", ({ key, target }) => {
  if (key === "Enter" && fields.includes(target)) fields[fields.indexOf(target) + 1]?.focus();
});

// A post with no connection would leave the student on the browser's own error page, so each
// button first saves. It is then clicked again, as Safari 15 has no `requestSubmit`.
let isReachable = false;
for (const button of [...form.elements].filter((each) => each.type === "submit")) {
  button.addEventListener("click", async (event) => {
    if (isReachable) return;
    event.preventDefault();
    event.stopPropagation();
    isReachable = await save();
    if (isReachable) button.click();
    isReachable = false;
  });
}
form.elements.file.addEventListener("change", ({ target }) => {
  if (target.files.length && !form.elements.attachments?.files.length) document.querySelector("#save").click();
});

// After this, a reload or the back button asks for the page and posts nothing again.
history.replaceState(null, "", form.getAttribute("action") + location.hash);
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
restoreFromBrowser();
