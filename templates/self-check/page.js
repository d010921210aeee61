// The form: its draft, pasting from the workbook, and showing the verdicts.

(() => {
  const NAMES = { correct: "совпало", wrong: "не совпало", unsure: "под вопросом", unreadable: "не прочитано", missing: "нет ответа" };

  const data = JSON.parse(document.getElementById("data").textContent), judged = checker(data);
  const reading = readingOf(data.spellings);
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const form = document.querySelector("form"), inputs = all("input[name]");
  const button = form.querySelector("[type=submit]"), status = document.getElementById("status");
  const typed = () => Object.fromEntries(inputs.map((input) => [input.name, input.value]));
  const pause = () => new Promise((resolve) => setTimeout(resolve));

  function clear(row) {
    row.className = "answer";
    all(".verdict, .hint", row).forEach((element) => element.remove());
  }

  // The verdict of an answer may rest on others: on a choice, or on the points beside it.
  function restsOn(code, changed) {
    const { choices, inputs: read, isPoint } = data.fields[code], problem = (each) => each.split(".")[0];
    const isLinked = isPoint || choices.length || read.length;
    return code === changed || (isLinked && problem(code) === problem(changed) && (isPoint || !data.fields[changed].isPoint));
  }

  // With no `changed`, any field may have been.
  function edited(changed) {
    inputs.filter((input) => !changed || restsOn(input.name, changed.name)).forEach((input) => clear(input.closest(".answer")));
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

  // A bare column goes down the page from `start`. A problem's heading is an empty cell of it.
  function* columnPlaces({ answers, hasHeader }, start) {
    const rows = all("h2, .answer"), first = rows.indexOf(start.closest(".answer")), column = [...answers];
    // An empty first cell is a heading, unless the column then ends just where some problem does.
    const isEnd = (at) => rows[at] && rows[at].matches(".answer:last-child");
    const hasHeading = hasHeader || (
      rows[first - 1].matches("h2") && column.length && !column[0].answer && !isEnd(first + column.length - 1)
    );
    for (const row of rows.slice(hasHeading ? first - 1 : first)) {
      if (!column.length) return;
      if (row.matches("h2") && column[0].answer) continue;
      const cells = column.shift(), input = row.querySelector("input[name]");
      if (input) yield [input, cells];
    }
  }

  // Rows with their codes go to those fields. A column with no `start` replaces all the answers.
  function paste(text, start) {
    const copied = copiedAnswers(text, data), isWhole = !start && !copied.hasCodes;
    const places = copied.hasCodes
      ? copied.answers.filter(({ code }) => code).map((cells) => [form.elements[cells.code], cells])
      : [...columnPlaces(copied, start || inputs[0])];
    const emptied = isWhole && places.length ? inputs.filter((input) => !data.fields[input.name].isPoint) : [];
    emptied.forEach((input) => { input.value = ""; });
    for (const [input, { answer = "", unit = "" }] of places) {
      // The student may have changed the unit's cell, and marking heeds it.
      const isOther = !["", "-", "—", input.closest(".answer").querySelector(".unit").textContent].includes(unit);
      const takesUnit = isOther && reading.lacksUnit(answer, data.readers[data.fields[input.name].reader]);
      input.value = takesUnit ? `${answer} ${unit}` : answer;
    }
    edited();
    status.textContent = `Вставлено ответов: ${places.filter(([input]) => input.value).length}.`;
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
    const count = (verdict) => [...results.values()].filter((result) => result.verdict === verdict).length;
    const empty = inputs.length - results.size;
    status.textContent = [
      `Совпало ${count("correct")} из ${results.size}.`,
      count("unsure") && `Под вопросом: ${count("unsure")}.`,
      empty && `Не заполнено: ${empty}.`,
      document.getElementById("unchecked") && "Не проверено: см. вверху.",
    ].filter(Boolean).join(" ");
    const first = document.querySelector(".first") || document.querySelector(".unsure");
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
    if (inputs.some((input) => input.value !== texts[input.name])) check();
    else if (filled.length) showAll(results);
    else status.textContent = "Впишите хотя бы один ответ.";
  }

  document.getElementById("no-script").hidden = true;
  if (!inputs.length) return;
  restore();
  form.addEventListener("submit", (event) => { event.preventDefault(); check(); });
  for (const input of inputs) {
    input.addEventListener("input", () => edited(input));
    input.addEventListener("paste", (event) => {
      const text = event.clipboardData.getData("text/plain");
      if (!/[\t\n]/.test(text.trim())) return;
      event.preventDefault();
      paste(text, input);
    });
  }
  // The box is emptied at once, so that the next paste is not read together with this one.
  document.getElementById("column").addEventListener("input", ({ target: box }) => {
    const text = box.value;
    box.value = "";
    if (/[\t\n]/.test(text) && text.trim()) paste(text);
    else status.textContent = "Сюда вставляют столбец или таблицу. Один ответ впишите в его поле.";
  });
})();
