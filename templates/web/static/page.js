// Comforts only: every page works without this file.
"use strict";

function dressFileField(input) {
  const box = input.closest(".drop");
  box.classList.add("dressed");
  const chosen = box.appendChild(document.createElement("output"));
  const show = () => {
    const files = [...input.files];
    const together = [...input.form.querySelectorAll("[type=file]")].flatMap((each) => [...each.files]);
    const isTooLarge = together.reduce((size, file) => size + file.size, 0) > input.dataset.limit;
    input.setCustomValidity(isTooLarge ? `За один раз можно отправить ${input.dataset.limitText}.` : "");
    const prompt = input.multiple ? "Выбрать файлы" : "Выбрать файл";
    chosen.textContent = files.length > 1 ? `Выбрано файлов: ${files.length}` : files[0]?.name ?? prompt;
  };
  show();
  input.form.addEventListener("change", show);
  for (const kind of ["dragenter", "dragleave", "drop"]) {
    input.addEventListener(kind, () => box.classList.toggle("dragged", kind === "dragenter"));
  }
  // A browser sends no file times, and of a student's two files the later one counts.
  input.form.addEventListener("formdata", ({ formData }) => {
    for (const file of input.files) formData.append("modified", file.lastModified / 1000);
  });
}

// On the document, so that it runs after a form's own handlers.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post") return;
  const isRepeated = form.classList.contains("sending");
  if (isRepeated || (form.dataset.confirm && !confirm(form.dataset.confirm))) return event.preventDefault();
  form.classList.add("sending");
  setTimeout(() => form.classList.remove("sending"), 5000);
});

document.addEventListener("click", (event) => {
  const question = event.target.closest("button")?.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

for (const list of document.querySelectorAll("[data-submit-on-change] select")) {
  list.addEventListener("change", () => list.form.submit());
}
document.querySelectorAll(".drop input").forEach(dressFileField);

// Parts that take long to work out are fetched after the page, one at a time.
(async () => {
  for (const part of document.querySelectorAll("[data-load]")) {
    const response = await fetch(part.dataset.load).catch(() => null);
    if (response?.ok) part.innerHTML = await response.text();
  }
})();
