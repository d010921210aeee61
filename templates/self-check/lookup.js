// Typed answers → verdicts. grader/documents/self_check_hashes.py writes what is looked up here.

function checker(data) {
  const UNSURE = 255, FIRST_HINT = 256;
  const UNREADABLE = {
    real: "Впишите одно число в указанных единицах, например 12,34 или 5,6e-3.",
    complex: "Впишите комплексное число как 5+j8 или 9,43∠58°.",
    word: "Выберите ответ из списка.",
  };
  const CLOSE = "Ответ близок к верному и зависит от округления прежних. Его засчитают, если он верно найден из ваших чисел.";
  const readerOf = (code) => data.readers[data.fields[code].reader];
  const bytes = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const salt = bytes(data.salt), packed = new DataView(bytes(data.table).buffer);
  const entries = new Map(), remembered = new Map();
  for (let at = 0; at < packed.byteLength; at += 8) {
    const first = packed.getInt32(at);
    entries.set(first, [...(entries.get(first) || []), packed.getInt32(at + 4)]);
  }

  // What the table says of a cell; undefined if nothing.
  function meaningOf(name) {
    const derive = pbkdf2(name, salt, data.iterations);
    for (let pepper = 0; pepper < data.peppers; pepper++) {
      const [first, second] = derive(pepper);
      const entry = (entries.get(first) || []).find((each) => each >>> 16 === second >>> 16);
      if (entry !== undefined) return (entry ^ second) & 0xffff;
    }
    return undefined;
  }

  function cell(value, [share, floor, isCircular]) {
    if (typeof value === "string") return value;
    let [x, y] = value;
    if (isCircular && Math.abs(x) > Math.PI && Math.abs(x) <= 2 * Math.PI) x -= Math.sign(x) * 2 * Math.PI;
    const limit = Math.max(floor, share * Math.hypot(x, y));
    if (!limit) return "0";
    let power = Math.floor(Math.log2(limit));
    if (2 ** power > limit) power -= 1;
    else if (2 ** (power + 1) <= limit) power += 1;
    return `${power}:${Math.floor(x / 2 ** power)}:${Math.floor(y / 2 ** power)}`;
  }

  const exactText = (value) => (typeof value === "string" ? value : value.map((part) => part.toExponential(7)).join(";"));

  // `texts` are by code. Gives the verdict and the hint of one of them.
  function judged(code, texts) {
    const field = data.fields[code], reader = readerOf(code), text = texts[code] || "";
    if (reading.isBlank(text)) return { verdict: "missing" };
    const value = reading.value(text, reader);
    if (value === null) return { verdict: "unreadable", hint: UNREADABLE[reader.kind] };
    const picks = field.choices.map((choice) => judged(choice, texts).option || 0);
    const lookUp = (typed, inputs = []) => {
      const name = [code, picks, inputs.map(exactText), cell(typed, field.grid)].join("|");
      if (!remembered.has(name)) remembered.set(name, meaningOf(name));
      return remembered.get(name);
    };
    const meaning = lookUp(value);
    if (meaning < UNSURE) return { verdict: "correct", option: meaning };
    const inputs = field.inputs.map((each) => reading.value(texts[each] || "", readerOf(each)));
    if (inputs.length && !inputs.includes(null) && lookUp(value, inputs) === 0) return { verdict: "correct" };
    if (meaning === UNSURE) return { verdict: "unsure", hint: CLOSE };
    if (reader.kind === "real" && reading.isGrouped(text) && lookUp([1000 * value[0], 0]) < UNSURE) {
      return { verdict: "wrong", hint: data.thousands };
    }
    return { verdict: "wrong", hint: data.hints[meaning - FIRST_HINT] };
  }

  return judged;
}
