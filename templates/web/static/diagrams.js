// Draws each diagram's table as it is typed. The table works without this.
"use strict";

(() => {
  const MARGIN = { left: 46, right: 14, top: 22, bottom: 36 };

  // A bare number is drawn at once. Any other text waits until the server has said how it reads it.
  function number(text) {
    const plain = text.replace(/\s/g, "").replace(/[−–—]/g, "-").replace(",", ".");
    const value = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
    return Math.abs(value) < 1e30 ? value : NaN;
  }

  function cellNumber(cell) {
    const field = cell.querySelector("input") ?? document.getElementsByName(cell.dataset.mirrors ?? "")[0];
    if (!field) return number(cell.textContent);
    const [text, value] = JSON.parse(field.dataset.read ?? "[]");
    return text === field.value.trim() ? (value ?? NaN) : number(field.value);
  }

  const isKnown = (at) => at !== undefined && at.every(Number.isFinite);

  function readLine(table) {
    const points = [...table.querySelectorAll(".point")].map((row) => ({
      at: [...row.querySelectorAll("td")].map(cellNumber),
      isWrong: row.matches(".wrong:not(.edited)"),
    }));
    const sorted = () => points.filter((point) => isKnown(point.at)).sort((a, b) => a.at[0] - b.at[0]);
    return { look: table.className, points: table.matches(".curve") ? sorted() : points };
  }

  // Round ticks that take in the values, and the place of a value between two ends on screen.
  function scale(values, from, to, divisions) {
    const known = values.filter(Number.isFinite);
    let [low, high] = known.length ? [Math.min(...known), Math.max(...known)] : [0, 1];
    if (high - low <= 1e-9 * Math.abs(high)) {
      const room = Math.abs(high) / 10 || 1;
      [low, high] = [low - room, high + room];
    }
    const least = (high - low) / divisions;
    const power = 10 ** Math.floor(Math.log10(least));
    const step = power * [1, 2, 5, 10].find((n) => n * power >= least * 0.999);
    const [first, last] = [Math.floor(low / step + 1e-9), Math.ceil(high / step - 1e-9)];
    return {
      ticks: Array.from({ length: last - first + 1 }, (_, n) => (first + n) * step),
      place: (value) => from + ((to - from) * (value / step - first)) / (last - first),
    };
  }

  function add(parent, name, attributes, text = "") {
    const element = document.createElementNS("http://www.w3.org/2000/svg", name);
    Object.entries(attributes).forEach(([key, value]) => element.setAttribute(key, value));
    element.textContent = text;
    return parent.appendChild(element);
  }

  function draw(diagram) {
    const frame = JSON.parse(diagram.dataset.frame);
    const holder = diagram.querySelector(".live-plot");
    holder.hidden = false;
    const width = holder.clientWidth || 320;
    const height = Math.round(Math.min(width * 0.8, Math.max(innerHeight * 0.28, 170) * (innerWidth > 640 ? 1.4 : 1)));
    const lines = [...diagram.querySelectorAll("table")].map(readLine);
    const all = [...frame.backdrop.flat(), ...lines.flatMap((line) => line.points.map((point) => point.at))];
    const [across, up] = frame.upright ? [1, 0] : [0, 1];
    const [left, right, top, bottom] = [MARGIN.left, width - MARGIN.right, MARGIN.top, height - MARGIN.bottom];
    const axis = (index, ends, divisions) =>
      scale(all.map((at) => at[index]), ...(frame.axes[index].reverse ? ends.reverse() : ends), divisions);
    const [x, y] = [axis(across, [left, right], 5), axis(up, [bottom, top], 5)];
    const place = (at) => [x.place(at[across]), y.place(at[up])];
    // A line stops at a station that is not typed yet.
    const trace = (points) =>
      points.map((at, n) => (isKnown(at) ? (isKnown(points[n - 1]) ? "L" : "M") + place(at) : "")).join("");
    const tickText = (value) => String(Number(value.toPrecision(8))).replace(".", ",").replace("-", "−");

    holder.replaceChildren();
    const svg = add(holder, "svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": "График по вашим точкам" });
    for (const tick of x.ticks) {
      add(svg, "path", { class: "grid", d: `M${x.place(tick)},${top}V${bottom}` });
      add(svg, "text", { x: x.place(tick), y: bottom + 15, "text-anchor": "middle" }, tickText(tick));
    }
    for (const tick of y.ticks) {
      add(svg, "path", { class: "grid", d: `M${left},${y.place(tick)}H${right}` });
      add(svg, "text", { x: left - 6, y: y.place(tick) + 4, "text-anchor": "end" }, tickText(tick));
    }
    add(svg, "text", { x: width - 2, y: height - 5, "text-anchor": "end" }, frame.axes[across].label);
    add(svg, "text", { x: 2, y: 12 }, frame.axes[up].label);
    frame.backdrop.forEach((points) => add(svg, "path", { class: "backdrop", d: trace(points) }));
    for (const line of lines) {
      const group = add(svg, "g", { class: line.look });
      add(group, "path", { d: trace(line.points.map((point) => point.at)) });
      for (const point of line.points.filter((each) => isKnown(each.at))) {
        const [cx, cy] = place(point.at);
        add(group, "circle", { class: "dot", cx, cy, r: 3 });
        if (point.isWrong) add(group, "circle", { class: "ring", cx, cy, r: 8 });
      }
    }
  }

  const drawAll = () => document.querySelectorAll(".diagram").forEach(draw);
  document.addEventListener("input", (event) => {
    if (event.isTrusted) event.target.closest(".diagram .point")?.classList.add("edited");
    drawAll();
  });
  document.addEventListener("points-read", ({ detail }) => {
    for (const field of document.querySelectorAll(".diagram input")) {
      const [text, value, remark] = detail[field.name];
      field.dataset.read = JSON.stringify([text, value]);
      field.nextElementSibling.textContent = text === field.value.trim() ? remark : "";
    }
    drawAll();
  });
  addEventListener("resize", drawAll);
  addEventListener("pageshow", drawAll);
})();
