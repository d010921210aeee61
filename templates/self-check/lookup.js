// Typed answers → verdicts. grader/documents/self_check_hashes.py writes what is looked up here.

function checker(data) {
  const { unsure: UNSURE, firstHint: FIRST_HINT, marks: MARKS, reach: REACH } = data.codes;
  const ONE_NUMBER = "Впишите одно число в указанных единицах, например 12,34 или 5,6e-3.";
  const UNREADABLE = {
    real: ONE_NUMBER,
    temperature: ONE_NUMBER,
    complex: "Впишите комплексное число как 5+j8 или 9,43∠58°.",
    word: "Выберите ответ из списка.",
  };
  const ALIEN = "Эта единица измерения не подходит величине.";
  const CLOSE = "Ответ близок к верному, но страница не может поручиться, что его засчитают. "
    + "Проверьте, точно ли он следует из ваших прежних ответов, и не округляйте грубо.";
  const SHAPE = "Точка близка к верной, но не согласуется с соседней или с точкой другой линии. "
    + "Проверьте их, скачки напора и не перепутаны ли линии.";
  const reading = readingOf(data.spellings), readerOf = (code) => data.readers[data.fields[code].reader];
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

  // The cell that holds a value: its name and, for a number, its side and its lower edge.
  function cellOf(value, [share, floor, isCircular]) {
    if (typeof value === "string") return { name: value };
    let [x, y] = value;
    if (isCircular && Math.abs(x) > Math.PI && Math.abs(x) <= 2 * Math.PI) x -= Math.sign(x) * 2 * Math.PI;
    const limit = Math.max(floor, share * Math.hypot(x, y));
    if (!limit) return { name: "0" };
    let power = Math.floor(Math.log2(limit));
    if (2 ** power > limit) power -= 1;
    else if (2 ** (power + 1) <= limit) power += 1;
    const side = 2 ** power, index = Math.floor(x / side);
    return { name: `${power}:${index}:${Math.floor(y / side)}`, side, edge: index * side };
  }

  const exactText = (value) => (typeof value === "string" ? value : value.map((part) => part.toExponential(7)).join(";"));

  // `texts` are by code. Gives the verdict and the hint of one of them.
  return (asked, texts) => {
    const read = (code) => reading.read(texts[code] || "", readerOf(code)), valueOf = (code) => read(code).value;

    function lookUp(code, context, value = valueOf(code)) {
      if (value === null || context === null) return undefined;
      const name = [code, context, cellOf(value, data.fields[code].grid).name].join("|");
      if (!remembered.has(name)) remembered.set(name, meaningOf(name));
      return remembered.get(name);
    }

    // What the table says of an answer, given the options that were typed for the choices.
    const keyContext = (code) => `${data.fields[code].choices.map(optionOf)}|`;
    const byKey = (code, value) => lookUp(code, keyContext(code), value);
    const optionOf = (choice) => (byKey(choice) < FIRST_HINT ? byKey(choice) % UNSURE : 0);

    // The very numbers that an answer is worked from, if those are right; or else null.
    function inputsContext(code, seen = new Set()) {
      const { inputs } = data.fields[code], values = inputs.map(valueOf);
      if (!inputs.length || values.includes(null)) return null;
      // The members of a loop vouch for one another.
      seen.add(code);
      const areRight = inputs.every((each) => seen.has(each) || byKey(each) < UNSURE || byInputs(each, seen) < UNSURE);
      return areRight ? `|${values.map(exactText)}` : null;
    }
    const byInputs = (code, seen) => lookUp(code, inputsContext(code, seen));

    function judgedStep(code) {
      const meaning = byKey(code), value = valueOf(code);
      if (meaning < UNSURE || byInputs(code) < UNSURE) return { verdict: "correct" };
      if (meaning < FIRST_HINT) return { verdict: "unsure", hint: CLOSE };
      if (readerOf(code).kind === "real" && reading.isGrouped(texts[code]) && byKey(code, [1000 * value[0], 0]) < FIRST_HINT) {
        return { verdict: "wrong", hint: data.thousands };
      }
      return { verdict: "wrong", hint: data.hints[meaning - FIRST_HINT] };
    }

    const shape = shapeOf(data.lines, (code) => (valueOf(code) || [null])[0]);

    // A point's cell tells where the right point lies, but only if the typed one is right too.
    const placeBy = (contextOf) => (code) => {
      const context = byKey(code) === undefined ? null : contextOf(code);
      let meaning = lookUp(code, context);
      if (context && !(meaning >= FIRST_HINT) && shape.isRounded(code)) meaning = lookUp(code, `${context}|rounded`);
      if (!(meaning >= FIRST_HINT)) return null;
      const { side, edge } = cellOf(valueOf(code), data.fields[code].grid);
      return { right: edge + ((meaning - FIRST_HINT) / MARKS - REACH) * side, blur: side / MARKS / 2 };
    };

    function judgedPoint(code) {
      if (byKey(code) === undefined) return { verdict: "wrong" };
      const places = [keyContext, inputsContext].map(placeBy);
      if (!places.some((place) => place(code))) return { verdict: "unsure", hint: CLOSE };
      return shape.isKept(code, places) ? { verdict: "correct" } : { verdict: "unsure", hint: SHAPE };
    }

    if (reading.isBlank(texts[asked] || "")) return { verdict: "missing" };
    if (read(asked).isAlien) return { verdict: "wrong", hint: ALIEN };
    if (valueOf(asked) === null) return { verdict: "unreadable", hint: UNREADABLE[readerOf(asked).kind] };
    return (data.fields[asked].isPoint ? judgedPoint : judgedStep)(asked);
  };
}
