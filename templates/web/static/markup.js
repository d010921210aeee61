// Selecting a workbook's cells by mouse and keys, and changing the markup without leaving the page.
"use strict";

document.documentElement.classList.add("scripted");

const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const byId = (id) => document.getElementById(id);
const position = (cell) => [cell.parentElement.sectionRowIndex, cell.cellIndex];
const cellAt = (row, column) => byId("sheet").querySelector("tbody").rows[row]?.cells[column];

let corners = []; // The addresses of the cell where the selection began, and of where it ends.
let isDragging = false;
let waitingPanels = 0;
let queue = Promise.resolve();

// Requests go one at a time, so that a role is given to the cells that were selected before it.
function inTurn(task) {
  queue = queue.then(task).catch(() => {
    byId("messages").innerHTML = '<p class="note bad">Программа не ответила, и последнее действие не записано. Обновите страницу.</p>';
  });
}

function selected() {
  const [[y1, x1], [y2, x2]] = corners.map(byId).map(position);
  return [Math.min(y1, y2), Math.min(x1, x2), Math.max(y1, y2), Math.max(x1, x2)];
}

function select(from, to) {
  document.querySelectorAll("#sheet [aria-selected]").forEach((cell) => cell.removeAttribute("aria-selected"));
  if (!byId(from)) return (corners = []);
  corners = [from, byId(to) ? to : from];
  const [top, left, bottom, right] = selected();
  for (let row = top; row <= bottom; row++) {
    for (let column = left; column <= right; column++) cellAt(row, column).setAttribute("aria-selected", "true");
  }
  byId("sheet").setAttribute("aria-activedescendant", corners[1]);
}

function selectAsThePanelSays() {
  select(...byId("marks").elements.cells.value.split(":"));
  const [sheet, cell] = [byId("sheet"), byId(corners[0])];
  if (!cell) return;
  if (cell.offsetTop < sheet.scrollTop || cell.offsetTop > sheet.scrollTop + sheet.clientHeight) sheet.scrollTop = cell.offsetTop - 100;
  if (cell.offsetLeft < sheet.scrollLeft || cell.offsetLeft > sheet.scrollLeft + sheet.clientWidth) sheet.scrollLeft = cell.offsetLeft - 100;
}

function showPanel() {
  const { panel, sheet } = byId("sheet").dataset;
  const cells = [...new Set(corners)].join(":");
  waitingPanels++;
  inTurn(async () => {
    waitingPanels--;
    const address = `${panel}?${new URLSearchParams({ sheet, cells })}`;
    const response = await fetch(`${address}&panel=1`);
    if (!response.ok) return location.assign(address);
    byId("panel").innerHTML = await response.text();
    history.replaceState(null, "", address);
  });
}

// Takes the named parts of the page from the server's answer. The rest stays, with what is typed in it.
async function load(address, options, parts) {
  const response = await fetch(address, options);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  if (!page.getElementById("markup")) return location.reload();
  const before = byId("sheet");
  const [{ scrollTop, scrollLeft }, hadFocus] = [before, document.activeElement];
  const distance = before.getBoundingClientRect().top;
  for (const part of parts) document.querySelector(part)?.replaceWith(page.querySelector(part) ?? "");
  if (before.dataset.sheet === byId("sheet").dataset.sheet) byId("sheet").scrollTo(scrollLeft, scrollTop);
  if (scrollY) scrollBy(0, byId("sheet").getBoundingClientRect().top - distance);
  if (!hadFocus.isConnected) byId("sheet").focus({ preventScroll: true });
  if (response.ok) history.replaceState(null, "", response.url);
}

const AROUND = ["#messages", ".book > .tabs", "#sheet", "#parts", "#outline", ".bar"];

// A selection that was made while the answer was on its way is kept.
async function go(address, options) {
  const before = corners;
  await load(address, options, [...AROUND, "#panel"]);
  if (corners === before && !waitingPanels) selectAsThePanelSays();
  else select(...corners);
}

function posted(button) {
  const body = new URLSearchParams(new FormData(byId("marks")));
  body.set("do", button);
  return { method: "POST", body };
}

function press(button) {
  inTurn(() => go(byId("sheet").dataset.panel, posted(button)));
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!form.closest("#panel")) return;
  event.preventDefault();
  event.stopImmediatePropagation();
  const button = event.submitter?.value;
  if (form.matches(".where")) return inTurn(() => go(`${form.action}?${new URLSearchParams(new FormData(form))}`));
  if (button !== "save") return press(button ?? "words");
  inTurn(() => {
    byId("marks").append(Object.assign(document.createElement("input"), { type: "hidden", name: "do", value: button }));
    byId("marks").submit();
  });
}, true);

document.addEventListener("change", ({ target }) => {
  if (target.closest(".scope")) {
    const request = posted("scope");
    inTurn(() => go(byId("sheet").dataset.panel, request));
  } else if (target.closest(".wording")) {
    const request = posted("words");
    target.form.elements[`was-${target.name}`].value = target.value;
    inTurn(() => load(byId("sheet").dataset.panel, request, ["#messages", "#outline", "#printed", ".bar > .progress-so-far"]));
  }
});

addEventListener("beforeunload", () => {
  const field = document.activeElement;
  if (!field.closest(".wording") || field.value === field.form.elements[`was-${field.name}`].value) return;
  navigator.sendBeacon(byId("sheet").dataset.panel, posted("words").body);
});

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[data-stay]");
  if (!link || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  inTurn(async () => {
    await go(link.href);
    byId(corners[0])?.scrollIntoView({ block: "nearest", inline: "nearest" });
    if (link.search.includes("how=")) document.querySelector(".rules")?.scrollIntoView({ block: "nearest" });
  });
});

document.addEventListener("mousedown", (event) => {
  const cell = event.target.closest("#sheet td");
  if (!cell || event.button) return;
  // As in Excel, a click fills the address field that is being typed in.
  const field = document.activeElement;
  if (field.matches("[data-cell]")) {
    event.preventDefault();
    field.value = cell.id;
    return field.nextElementSibling.focus();
  }
  isDragging = true;
  select(event.shiftKey && corners[0] ? corners[0] : cell.id, cell.id);
});

document.addEventListener("mouseover", ({ target }) => {
  if (isDragging && target.matches("#sheet td")) select(corners[0], target.id);
});

document.addEventListener("mouseup", () => {
  if (isDragging) showPanel();
  isDragging = false;
});

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (key === "Escape" && target.closest("#panel")) return byId("sheet").focus();
  if (key === "Enter" && target.matches(".rules input")) {
    event.preventDefault();
    return target.closest("p").querySelector("button").click();
  }
  if (target.id !== "sheet" || !corners.length || event.ctrlKey || event.altKey || event.metaKey) return;
  const role = document.querySelector(`.roles [aria-keyshortcuts="${Number(key)}"]`);
  if (ARROWS[key]) {
    const [row, column] = position(byId(corners[1]));
    const next = cellAt(row + ARROWS[key][0], column + ARROWS[key][1]);
    if (next?.id) {
      select(event.shiftKey ? corners[0] : next.id, next.id);
      next.scrollIntoView({ block: "nearest", inline: "nearest" });
      showPanel();
    }
  } else if (role) press(role.value);
  else if (key === "Enter") inTurn(() => (document.querySelector(".wording .field input") ?? document.querySelector(".roles button")).focus());
  else return;
  event.preventDefault();
});

selectAsThePanelSays();
