// The form: its draft, pasting from the workbook, and showing the verdicts.

(() => {
  const NAMES = { correct: "совпало", wrong: "не совпало", unsure: "близко", unreadable: "не прочитано", missing: "нет ответа" };

  const data = JSON.parse(document.getElementById("data").textContent), judged = checker(data);
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const form = document.querySelector("form"), inputs = all("input[name]");
  const button = form.querySelector("[type=submit]"), status = document.getElementById("status");
  const typed = () => Object.fromEntries(inputs.map((input) => [input.name, input.value]));
  const pause = () => new Promise((resolve) => setTimeout(resolve));

  function clear(row) {
    row.className = "answer";
    all(".verdict, .hint", row).forEach((element) => element.remove());
  }

  function edited(changed) {
    changed.forEach((input) => clear(input.closest(".answer")));
    status.textContent = "";
    try {
      localStorage.setItem(data.draft, JSON.stringify(typed()));
    } catch (error) {
      document.getElementById("no-draft").hidden = false;
    }
  }

  function restore() {
    try {
      const draft = JSON.parse(localStorage.getItem(data.draft)) || {};
      inputs.forEach((input) => { input.value = draft[input.name] || input.value; });
    } catch (error) {
      document.getElementById("no-draft").hidden = false;
    }
  }

  // Rows with their codes go to those fields; a bare column goes down the page from `start`.
  function paste(text, start) {
    const lines = text.replace(/\r?\n$/, "").split(/\r?\n/).map((line) => line.split("\t"));
    const codeAt = (cells) => cells.findIndex((cell) => inputs.some((input) => input.name === cell.trim()));
    const changed = [], put = (input, value) => { input.value = value.trim(); changed.push(input); };
    if (lines.some((cells) => codeAt(cells) >= 0)) {
      for (const cells of lines.filter((each) => codeAt(each) >= 0)) {
        const code = cells[codeAt(cells)].trim(), rest = cells.slice(codeAt(cells) + 1);
        put(form.elements[code], rest[Math.min(data.fields[code].column, rest.length) - 1] || "");
      }
    } else {
      const header = lines.findIndex((cells) => cells[0].trim() === "Ответ");
      const column = lines.slice(header + 1).map((cells) => cells[0]), rows = all("h2, .answer");
      const first = rows.indexOf(start.closest(".answer"));
      const spare = column.length > all(".answer", start.closest("section")).length && !column[0].trim();
      for (const row of rows.slice(header >= 0 || (start === inputs[0] && spare) ? first - 1 : first)) {
        if (!column.length) break;
        // A problem's heading is an empty cell of that column.
        if (row.matches("h2") && column[0].trim()) continue;
        const value = column.shift(), input = row.querySelector("input[name]");
        if (input) put(input, value);
      }
    }
    edited(changed);
    status.textContent = `Вставлено ответов: ${changed.filter((input) => input.value).length}.`;
  }

  function show(input, { verdict, hint }, isFirst, isAfterMiss) {
    const row = input.closest(".answer"), add = (tag, name, text) => (
      row.appendChild(Object.assign(document.createElement(tag), { className: name, textContent: text }))
    );
    row.classList.add(verdict);
    add("span", "verdict", NAMES[verdict]).dataset.verdict = verdict;
    const later = isAfterMiss && verdict === "wrong" ? "Возможно, это следствие первого несовпадения." : "";
    const advice = hint || later;
    if (!advice && !isFirst) return;
    const line = add("p", "hint", advice);
    if (isFirst) line.prepend(Object.assign(document.createElement("b"), { textContent: "Первое несовпадение — здесь. " }));
    row.classList.toggle("first", isFirst);
  }

  function showAll(results) {
    for (const section of all("section")) {
      let isAfterMiss = false;
      for (const input of all("input[name]", section).filter((each) => results.has(each))) {
        const isMiss = ["wrong", "unreadable"].includes(results.get(input).verdict);
        show(input, results.get(input), isMiss && !isAfterMiss, isAfterMiss);
        isAfterMiss = isAfterMiss || isMiss;
      }
    }
    const matched = [...results.values()].filter((result) => result.verdict === "correct").length;
    const empty = inputs.length - results.size;
    status.textContent = `Совпало ${matched} из ${results.size}.${empty ? ` Не заполнено: ${empty}.` : ""}`;
    const first = document.querySelector(".first");
    if (first) first.scrollIntoView({ block: "center" });
  }

  async function check() {
    const texts = typed(), filled = inputs.filter((input) => input.value.trim()), results = new Map();
    all(".answer").forEach(clear);
    button.disabled = true;
    for (const input of filled) {
      status.textContent = `Проверяю: ${results.size + 1} из ${filled.length}…`;
      await pause();
      results.set(input, judged(input.name, texts));
    }
    button.disabled = false;
    filled.filter((input) => input.value !== texts[input.name]).forEach((input) => results.delete(input));
    if (filled.length) showAll(results);
    else status.textContent = "Впишите хотя бы один ответ.";
  }

  document.getElementById("no-script").hidden = true;
  if (!inputs.length) return;
  restore();
  form.addEventListener("submit", (event) => { event.preventDefault(); check(); });
  for (const input of inputs) {
    input.addEventListener("input", () => edited([input]));
    input.addEventListener("paste", (event) => {
      const text = event.clipboardData.getData("text/plain");
      if (!/[\t\n]/.test(text.trim())) return;
      event.preventDefault();
      paste(text, input);
    });
  }
  document.getElementById("column").addEventListener("input", (event) => paste(event.target.value, inputs[0]));
})();
