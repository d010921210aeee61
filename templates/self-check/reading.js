// Typed text → a value in SI, as grader/quantities reads it, by that package's own patterns.
// A value is a word, or a pair [real, imaginary].

function readingOf(spellings) {
  const { letters } = spellings, units = unitsOf(spellings);
  const is = Object.fromEntries(Object.entries(spellings.patterns).map(([name, each]) => [name, new RegExp(...each)]));
  const UNREADABLE = { value: null }, ALIEN = { value: null, isAlien: true };
  const decimal = (text) => Number((text || "0").replace(",", "."));
  const after = (match, text) => text.slice(match[0].length).trim();
  const isClose = (one, other, share) => (
    Math.hypot(one[0] - other[0], one[1] - other[1]) <= share * Math.max(Math.hypot(...one), Math.hypot(...other))
  );

  const normalized = (text) => (
    translated(text.replace(is.invisible, ""), letters.plain).trim().replace(/^['’‘`]+/, "").trim().replace(/ +/g, " ")
  );
  const plain = (text) => normalized(text).replace(is.lead, "");

  // The number that a text starts with, and the rest; NaN if no float holds it.
  function leading(text) {
    const match = is.number.exec(text);
    if (!match) return null;
    const { sign = "", mantissa = "1", bare_power, e_power, power, flat_power } = match.groups;
    const exponent = translated(bare_power || e_power || power || flat_power || "0", letters.raised).replace(/[^-\d]/g, "");
    const number = Number(`${sign}${mantissa.replace(/ /g, "").replace(",", ".")}e${exponent}`);
    return [number === 0 && /[1-9]/.test(mantissa) ? NaN : number, after(match, text)];
  }

  function degreesAndMinutes(text) {
    const match = is.degrees.exec(text);
    return match && (match[1] === "-" ? -1 : 1) * (decimal(match[2]) + decimal(match[3]) / 60 + decimal(match[4]) / 3600);
  }

  function converted(number, unit, asked) {
    const scale = units.scale(unit, asked);
    if (scale === null) return ALIEN;
    return Number.isFinite(number * scale) ? { value: [number * scale, 0], unit } : UNREADABLE;
  }

  function quantity(typed, asked, needsUnit = false) {
    const text = plain(typed), degrees = degreesAndMinutes(text), found = leading(text);
    if (degrees !== null) return converted(degrees, units.parse("°"), asked);
    if (found && !found[1]) return needsUnit ? UNREADABLE : converted(found[0], asked, asked);
    const suffix = found ? found[1].replace(/^, /, "") : "";
    const unit = is.unitStart.test(suffix) && units.parse(suffix.replace(/^[[\]]+|[[\]]+$/g, ""));
    return unit ? converted(found[0], unit, asked) : givenTwice(text, asked);
  }

  // `1,057 л/с = 0,00106 м³/с`: the part in the asked unit, or the first.
  function givenTwice(text, asked) {
    const halves = is.twice.exec(text);
    if (!halves) return UNREADABLE;
    const [one, other] = halves.slice(1).filter(Boolean).map((half) => quantity(half, asked, true));
    if (!one.value || !other.value || one.unit.text === other.unit.text) return UNREADABLE;
    const shift = scaleShift(one.unit, other.unit);
    const agree = isClose(one.value, other.value, spellings.thirdDigit)
      || (shift && Math.abs(one.value[0] + shift - other.value[0]) <= spellings.wholeKelvins);
    if (!agree) return UNREADABLE;
    return other.unit.text === units.parse(asked.text).text ? other : one;
  }

  // What to add to a temperature on one scale to have it on the other.
  const scaleShift = (from, to) => ({ "°C→К": 1, "К→°C": -1 }[`${from.text}→${to.text}`] || 0) * spellings.icePoint;

  function temperature(text, { unit }) {
    const read = quantity(text, unit);
    return read.value ? { value: [read.value[0] + scaleShift(read.unit, unit), 0] } : read;
  }

  function polar(text) {
    const [size, rest] = leading(text) || [1, text];
    const angled = is.polar.exec(rest), match = angled || is.exponential.exec(rest);
    if (!match || (!angled && !match.groups.j === !match.groups.last_j)) return null;
    const { signs, angle: digits, mark = "" } = match.groups;
    let angle = /['′’]$/.test(mark) ? degreesAndMinutes(digits + mark) || NaN : decimal(digits);
    // With no mark, a small exponent may as well be in radians.
    if (!mark && !angled && angle > 0 && angle <= 2 * Math.PI) angle = NaN;
    angle *= (/^ ?(рад|rad)/.test(mark) ? 1 : Math.PI / 180) * (-1) ** (signs.split("-").length - 1);
    return [[size * Math.cos(angle), size * Math.sin(angle)], after(match, rest)];
  }

  // `5`, `−j8`, `+8j` or `j`: its size, whether it is imaginary, and the rest.
  function term(text) {
    const [whole, sign, before] = is.termStart.exec(text), tail = text.slice(whole.length);
    const found = /^[-+]/.test(tail) ? null : leading(tail);
    if (!found && !before) return null;
    const [size, rest] = found || [1, tail], behind = before ? null : is.imaginaryUnit.exec(rest);
    return [sign === "-" ? -size : size, Boolean(before || behind), behind ? after(behind, rest) : rest.trim()];
  }

  function rectangular(text) {
    const terms = [term(text)];
    if (terms[0] && /^[-+]/.test(terms[0][2])) terms.push(term(terms[0][2]));
    if (terms.includes(null) || (terms[1] && terms[0][1] === terms[1][1])) return null;
    const number = [0, 0];
    for (const [size, isImaginary] of terms) number[Number(isImaginary)] = size;
    return [number, terms[terms.length - 1][2]];
  }

  // The complex number that a text starts with, and the rest.
  function leadingComplex(text) {
    const bracketed = /^\((.*)\)(.*)$/.exec(text);
    if (!bracketed) return polar(text) || rectangular(text);
    const found = leadingComplex(bracketed[1].trim());
    return found && !found[1] ? [found[0], bracketed[2].trim()] : null;
  }

  // It is often written in both forms, with the unit after the last.
  function complex(text, { unit: asked }) {
    const real = quantity(text, asked);
    if (real.value || /^[#=]/.test(normalized(text))) return real;
    const forms = plain(text).split(/[=≈]/).map((form) => leadingComplex(form.trim()));
    if (forms.includes(null)) return UNREADABLE;
    const all = forms.map(([number, own]) => {
      const unit = own || forms[forms.length - 1][1];
      if (!/^$|^[([]*\p{L}/u.test(unit) || !number.every(Number.isFinite)) return UNREADABLE;
      const one = quantity(`1 ${unit}`, asked);
      return one.value ? { value: number.map((part) => part * one.value[0]) } : one;
    });
    return all.find((each) => !each.value)
      || (all.every((each) => isClose(each.value, all[0].value, spellings.formsAgree)) ? all[0] : UNREADABLE);
  }

  // The entry that was typed in full, or the only one that starts so.
  function word(text, { words }) {
    const typed = text.replace(is.invisible, "").normalize("NFC").trim();
    if (words.includes(typed)) return { value: typed };
    const key = (each) => translated(each.toLowerCase(), letters.wordLookalikes).replace(is.wordNoise, "").replace(/\.+$/, "");
    const whole = words.filter((each) => key(each) === key(typed));
    const found = whole.length ? whole : words.filter((each) => key(each.split(" ")[0]) === key(typed));
    return found.length === 1 ? { value: found[0] } : UNREADABLE;
  }

  const readers = { real: (text, { unit }) => quantity(text, unit), temperature, complex, word };
  // Nothing converts to it, so only a number with no unit of its own can be read in it.
  const ODD_UNIT = { text: "?", factor: 1, dimension: units.parse("").dimension.map(() => Infinity) };
  return {
    lacksUnit: (text, { kind }) => kind !== "word" && Boolean(readers[kind](text, { unit: ODD_UNIT }).value),
    isBlank: (text) => !normalized(text).replace(/[-\s]/g, ""),
    // `22,423` may have been meant as thousands.
    isGrouped: (text) => is.grouped.test(plain(text)),
    // { value }, which is null where the text is no single value; `isAlien` if its unit does not fit.
    read: (text, reader) => (normalized(text).length > spellings.longest ? UNREADABLE : readers[reader.kind](text, reader)),
  };
}
