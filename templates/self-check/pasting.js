// A table that was copied from the form's workbook.

// Rows of cells. A spreadsheet quotes a cell that has a line break, and doubles its quotes.
function copiedRows(text) {
  const cell = /(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/y, whole = text.replace(/\r\n?/g, "\n"), rows = [[]];
  while (cell.lastIndex < whole.length) {
    const [, quoted, bare, end] = cell.exec(whole);
    rows[rows.length - 1].push((bare === undefined ? quoted.replace(/""/g, '"') : bare).replace(/\s+/g, " ").trim());
    if (end === "\n" && cell.lastIndex < whole.length) rows.push([]);
  }
  return rows;
}

// In a table with neither a header nor codes: the last of the columns that hold the most numbers.
function numbersColumn(rows) {
  const counts = [];
  rows.forEach((cells) => cells.forEach((cell, at) => { counts[at] = (counts[at] || 0) + /^[-−]?\d(?!\/)/.test(cell); }));
  return Math.max(counts.lastIndexOf(Math.max(...counts)), 0);
}

// Each row under the header, if there is one, as { code, answer, unit }. `code` is undefined in a
// row that has none of the page's; `hasCodes` tells whether any row has a code, known or not.
function copiedAnswers(text, { fields, headers }) {
  const rows = copiedRows(text), start = rows.findIndex((cells) => cells.includes(headers.answer));
  const header = rows[start] || [], isCode = (cell) => /^[A-Za-z][\w-]*(\.\w+)+$/.test(cell);
  const bare = numbersColumn(rows);
  const answers = rows.slice(start + 1).map((cells) => {
    const codeAt = cells.findIndex((cell) => entryOf(fields, cell)), code = cells[codeAt];
    if (start >= 0) return { code, answer: cells[header.indexOf(headers.answer)], unit: cells[header.indexOf(headers.unit)] };
    // With no header, the columns stand as issued; a shorter row ends with its answer.
    const at = code ? Math.max(Math.min(codeAt + fields[code].column, cells.length - 1), codeAt + 1) : bare;
    return { code, answer: cells[at], unit: cells[at + 1] };
  });
  const hasCodes = answers.some(({ code }) => code) || rows.some((cells) => cells.length > 1 && isCode(cells[0]));
  return { answers, hasCodes, hasHeader: start >= 0 };
}
