// Sends what is typed to the draft, one request at a time, and shows what the server makes of it.
"use strict";

const form = document.getElementById("editor");
const part = (id) => document.getElementById(id);
const PARTS = ["heading", "issued", "fields", "palette", "state", "findings", "views", "other-view"];
const TYPING_PAUSE = 220, AUDIT_PAUSE = 700, RETRY_PAUSE = 3000;
const UNSENT = `rgr-editor ${location.pathname}`;

// By a field's key: the server's text, and the text here that the server already knows of.
let shown = JSON.parse(form.elements.shown.value);
let sent = { ...shown };
let queue = Promise.resolve(), typing, auditing, isAuditRunning = false;

const fieldsByKey = () => new Map([...part("fields").querySelectorAll("[name]")].map((each) => [each.name, each]));
const textOf = (field) => (field.type === "checkbox" ? (field.checked ? "1" : "") : field.value);

function setText(field, text) {
  if (field.type === "checkbox") field.checked = Boolean(text);
  else if (field.value !== text) field.value = text;
}

// The fields that the server has not heard of yet, each with the server's text and its own.
function retyped() {
  const changed = [...fieldsByKey()].filter(([key, field]) => key in sent && textOf(field) !== sent[key]);
  return Object.fromEntries(changed.map(([key, field]) => [key, [shown[key], textOf(field)]]));
}

function request(changes, more) {
  const body = new FormData();
  for (const field of form.querySelectorAll("[name=form_token], [name=revision], .pane :is(input, select)")) {
    body.set(field.name, field.value);
  }
  body.set("shown", JSON.stringify(Object.fromEntries(Object.entries(changes).map(([key, [old]]) => [key, old]))));
  for (const [key, [, text]] of Object.entries(changes)) body.set(key, text);
  for (const [name, value] of Object.entries({ live: "1", ...more })) body.set(name, value);
  return body;
}

function send(more = {}) {
  clearTimeout(typing);
  clearTimeout(auditing);
  form.setAttribute("aria-busy", "true");
  const own = (queue = queue.then(async () => {
    const changes = retyped();
    // Half a symbol, a unit or a constant's new range is not worth storing.
    const active = document.activeElement;
    const isRange = active.name?.endsWith("/value") && !/^-?[\d.,]*$/.test(active.value);
    if (!("do" in more) && (isRange || active.closest(".for-symbol, .for-unit, .for-axis"))) delete changes[active.name];
    const sending = fetch(form.getAttribute("action"), { method: "POST", body: request(changes, more) });
    const text = await sending.then((response) => response.text()).catch(() => null);
    part("offline").hidden = text !== null;
    if (text === null) return void (typing = setTimeout(send, RETRY_PAUSE));
    const page = new DOMParser().parseFromString(text, "text/html");
    if (page.getElementById("fields")) show(page, changes, more.do);
    else complain(page.querySelector("main")?.textContent ?? page.body.textContent);
  }).catch(reportError));
  own.then(() => own === queue && form.removeAttribute("aria-busy"));
}

function complain(text) {
  part("state").querySelector(".note")?.remove();
  part("state").prepend(Object.assign(document.createElement("p"), { className: "note bad", textContent: text }));
}

function show(page, changes, button) {
  const fresh = JSON.parse(page.querySelector("[name=shown]").value);
  const active = document.activeElement, top = active.getBoundingClientRect().top;
  const kept = new Map();
  for (const [key, field] of fieldsByKey()) {
    if (!(key in sent && key in fresh)) continue;
    const told = changes[key]?.[1] ?? sent[key];
    const isAgreed = key in changes ? !page.querySelector(`[data-rival="${CSS.escape(key)}"]`) : fresh[key] === shown[key];
    // What is being typed stays as it is typed. If another tab has changed it, the server must learn so.
    const isTypedIn = field === active && !button && (isAgreed || key in changes);
    if (isTypedIn || textOf(field) !== told) {
      kept.set(key, { text: textOf(field), told, old: isAgreed ? fresh[key] : shown[key] });
    }
  }
  for (const id of PARTS) {
    const wanted = page.getElementById(id);
    if (id === "palette") morphChildren(part(id), wanted);
    else if (wanted && !keepsLastView(wanted)) morph(part(id), wanted);
  }
  [shown, sent] = [fresh, { ...fresh }];
  for (const [key, field] of fieldsByKey()) {
    if (kept.has(key)) [shown[key], sent[key]] = [kept.get(key).old, kept.get(key).told];
    if (key in fresh) setText(field, kept.get(key)?.text ?? fresh[key]);
  }
  showPaper(page);
  if (active.isConnected && part("fields").contains(active)) scrollBy(0, active.getBoundingClientRect().top - top);
  reveal(form.elements.shown.dataset.added, true);
  rememberUnsent();
  rememberView();
  awaitAudit();
}

// While a formula is half typed, the last good preview stays, dimmed.
function keepsLastView(wanted) {
  return wanted.hasAttribute("data-unfinished") && !part("other-view").hasAttribute("data-unfinished");
}

function showPaper(page) {
  const isStale = keepsLastView(page.getElementById("other-view")), wanted = page.getElementById("paper");
  part("paper").parentElement.classList.toggle("stale", isStale);
  if (isStale) return;
  part("paper").hidden = wanted.hidden;
  part("paper").shadowRoot.querySelector(".paper").replaceWith(wanted.firstChild.content.querySelector(".paper"));
}

function reveal(key, focuses) {
  const target = key && (part(key) ?? fieldsByKey().get(key));
  if (!target) return;
  for (let fold = target.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  const fields = target.matches("input") ? [target] : [...target.querySelectorAll("input:not([type=checkbox]), textarea")];
  (fields.find((each) => focuses && !each.value && each.closest(".for-formula") && !key.startsWith("new")) ?? fields[0])?.focus();
}

function rememberUnsent() {
  sessionStorage.setItem(UNSENT, JSON.stringify(retyped()));
}

function rememberView() {
  const view = [...part("views").querySelectorAll("input, select")].map((each) => [each.name, each.value]);
  history.replaceState(null, "", `?${new URLSearchParams(view)}`);
}

// The audit of all the variants runs beside the edits, after a pause in them.
function awaitAudit() {
  const url = part("findings").dataset.audit;
  if (!url || isAuditRunning) return;
  auditing = setTimeout(async () => {
    isAuditRunning = true;
    const response = await fetch(url).catch(() => null);
    isAuditRunning = false;
    if (response?.ok) send();
    else if (response) complain(await response.text());
  }, AUDIT_PAUSE);
}

function insert(field, text) {
  field.setRangeText(text, field.selectionStart, field.selectionEnd, "end");
  field.dispatchEvent(new Event("input", { bubbles: true }));
}

// What the Symbol font shows for a sign. Older guides type ρ as r in that font.
function inSymbolFont(sign) {
  const code = sign.charCodeAt(0), plain = code >> 8 === 0xf0 ? String.fromCharCode(code & 0xff) : sign;
  return "αβχδεφγηφκλμνπθρστυωξψζΔΦΓΛΠΘΣΩΨ·×"["abcdefghjklmnpqrstuwxyzDFGLPQSWY×´".indexOf(plain)] ?? plain;
}

// The texts within a node, but for those that have a font of their own.
const textsIn = (node) => (node.nodeType === Node.TEXT_NODE ? [node] : node.style?.fontFamily || node.face ? [] : [...node.childNodes].flatMap(textsIn));

// A copied table as lines of tab-separated cells. Its plain text would turn 10² into 102,
// break a line at a cell's second paragraph, and leave merged cells out.
function tableIn(html) {
  const table = new DOMParser().parseFromString(html.replace(/<style.*?<\/style>/gis, ""), "text/html").querySelector("table");
  if (!table) return null;
  const raised = (sign) => "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁻"["0123456789-−–".indexOf(sign)] ?? sign;
  for (const node of table.querySelectorAll("s, strike, del, [style*='display:none']")) node.remove();
  for (const node of table.querySelectorAll("[style*=Symbol], [face=Symbol]")) {
    const isGreek = /^"?Symbol/.test(node.style.fontFamily || node.face);
    for (const text of isGreek ? [...node.childNodes].flatMap(textsIn) : []) text.data = [...text.data].map(inSymbolFont).join("");
  }
  for (const node of table.querySelectorAll("sup")) node.textContent = [...node.textContent.replace(/^[oо]$/, "°")].map(raised).join("");
  for (const node of table.querySelectorAll("p, br")) node.after(" ");
  const lines = [...table.rows].map(() => []);
  [...table.rows].forEach((row, top) => {
    let left = 0;
    for (const cell of row.cells) {
      while (left in lines[top]) left++;
      const text = cell.textContent.replace(/\s+/g, " ").trim();
      for (const line of lines.slice(top, top + cell.rowSpan)) {
        for (let shift = 0; shift < cell.colSpan; shift++) line[left + shift] = text;
      }
    }
  });
  return lines.map((line) => line.join("\t")).join("\n");
}

form.addEventListener("input", (event) => {
  rememberUnsent();
  clearTimeout(typing);
  clearTimeout(auditing);
  if (event.target.type !== "file") typing = setTimeout(send, TYPING_PAUSE);
});

form.addEventListener("change", ({ target }) => {
  send(target.type === "file" && target.files[0] ? { figure: target.files[0] } : {});
  if (target.type === "file") target.value = "";
});

form.addEventListener("submit", (event) => {
  const button = event.submitter;
  if (button.hasAttribute("formaction")) {
    sent = {};
    return sessionStorage.removeItem(UNSENT);
  }
  event.preventDefault();
  event.stopPropagation();
  send({ [button.name]: button.value });
});

form.addEventListener("keydown", (event) => {
  const field = event.target;
  if (event.code === "KeyS" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    form.querySelector("[value=save]").click();
  } else if (event.key === "Enter" && field.matches("input")) {
    event.preventDefault();
    const command = field.closest("[data-enter]")?.dataset.enter;
    const below = field.closest(".variants tr")?.nextElementSibling?.cells[field.closest("td").cellIndex];
    if (command) form.querySelector(`[value="${command}"]`).click();
    else if (below) below.firstElementChild.select();
    else send({ do: "" });
  }
});

document.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain"), [file] = event.clipboardData.files;
  const isTable = event.target.name === "new/table" || (event.target.closest(".variants") && /\t.*\n./s.test(text));
  if (isTable && text) {
    event.preventDefault();
    form.elements["new/table"].value = tableIn(event.clipboardData.getData("text/html")) ?? text;
    send({ do: "add table" });
  } else if (file?.type.startsWith("image/") && !text) {
    send({ figure: file });
  }
});

form.addEventListener("click", (event) => {
  const link = event.target.closest("#findings a");
  if (link) reveal(link.getAttribute("href").slice(1));
  const fill = event.target.dataset.fill;
  if (!fill) return;
  const right = JSON.parse(event.target.closest("[data-right]").dataset.right);
  for (const field of form.querySelectorAll(".trial :is(input, select)")) field.value = (fill === "right" && right[field.name]) || "";
  send();
});

form.addEventListener("focusin", ({ target }) => {
  const kind = target.closest(".for-formula") ? "formula" : target.closest(".for-symbol, .for-axis") ? "symbol" : "";
  if (target.matches("input, textarea")) Object.assign(part("palette"), { hidden: !kind, className: `of-${kind}` });
});

// On mousedown, so that the field keeps its focus and its caret.
part("palette").addEventListener("mousedown", (event) => {
  event.preventDefault();
  const text = event.target.closest("button")?.value, field = document.activeElement;
  if (!text || !field.matches("input:not([readonly])")) return;
  const followsName = field.closest(".for-formula") && /[\p{L}\p{N}}]$/u.test(field.value.slice(0, field.selectionStart));
  insert(field, followsName && /^[\p{L}{]/u.test(text) ? `·${text}` : text);
});

// Another tab may have changed the draft meanwhile.
addEventListener("focus", () => send());
addEventListener("pageshow", (event) => event.persisted && send());
addEventListener("pagehide", () => {
  const changes = retyped();
  if (Object.keys(changes).length) navigator.sendBeacon(form.getAttribute("action"), request(changes, {}));
});

if (!part("paper").shadowRoot) part("paper").attachShadow({ mode: "open" }).append(part("paper").firstChild.content);
new ResizeObserver(([{ contentRect }]) => {
  part("paper").style.setProperty("--paper-zoom", Math.min(1.25, contentRect.width / 682));
}).observe(part("paper").parentElement);

// What was typed just before a reload.
const unsent = Object.entries(JSON.parse(sessionStorage.getItem(UNSENT) ?? "{}")).filter(([key]) => key in shown);
for (const [key, [old, text]] of unsent) {
  shown[key] = old;
  setText(fieldsByKey().get(key), text);
}
if (!form.elements.statement.value && !unsent.length) form.elements.title.select();
if (unsent.length) send();
else awaitAudit();
