// Typed text → a value in SI, as grader/quantities reads it. One table of cases tests both.
// A value is a word, or a pair [real, imaginary].

const reading = (() => {
  const RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", TIMES = "[*·⋅∙•×∗xXхХ]", J = "[jiJјі]";
  const POWER = String.raw`(?: ?(?:\^|\*\*) ?(?:[-+]? ?\d+|\([-+]?\d+\)|\{[-+]?\d+\})| ?[-⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)`;
  const MANTISSA = String.raw`0[.,]\d{3}(?: \d{3})* (?!10?\D|10?$)\d{1,3}(?!\d)|(?:[1-9]\d{0,2}(?: \d{3})+(?!\d)|\d+)(?:[.,]\d*)?|[.,]\d+`;
  const NUMBER = new RegExp(String.raw`^([-+])? ?(?:10(${POWER})|(${MANTISSA})(?: ?[eEеЕ]([-+]?\d+)|(?: ?${TIMES} ?| )10(${POWER})| ?${TIMES} ?10([-+]\d+))?)`);
  const LEAD = /^(?:ответ ?: ?)?(?:(?:[∆∑]?\p{L}[\p{L}\p{N}_′'’.-]*(?: \p{L}[\p{L}\p{N}_.]*)? ?)?[=≈~≅≃]{1,2} ?)?/iu;
  const SIXTIETHS = String.raw`([0-5]?\d(?:[.,]\d+)?) ?`;
  const DEGREES = new RegExp(String.raw`^([-+]?) ?(\d{1,3}) ?(?:[°º˚]|град[а-я]*\.?) ?${SIXTIETHS}(?:['′’ʹ´\x60]|мин[а-я]*\.?)(?: ?${SIXTIETHS}(?:["″”ʺ]|['′’]{2}|сек[а-я]*\.?))?$`);
  const ANGLE = String.raw`(\d+(?:[.,]\d+)?)( ?(?:[°º˚⁰]|град[а-я]*\.?|рад|rad))?`;
  const POLAR = new RegExp(String.raw`^[∠∡∟<] ?([-+ ({]*)${ANGLE}[)}]*`);
  const EXPONENTIAL = new RegExp(String.raw`^${TIMES}? ?(?:exp|[eе]) ?(?:\^|\*\*)?([-+ ({]*${J}? ?[*·]?[-+ (]*)${ANGLE}(?:\)? ?[*·]? ?${J})?[)}]*`);

  const swapped = (text, from, to) => [...text].map((letter) => to[from.indexOf(letter)] || letter).join("");
  const lowered = (text) => swapped(text, RAISED, "0123456789-+");
  const decimal = (text) => Number((text || "0").replace(",", "."));

  function normalized(text) {
    return text
      .replace(/[\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]/g, "")
      .replace(/[\t\u00a0\u1680\u202f\u205f\u3000\u2000-\u200a]/g, " ")
      .replace(/[−‐‑‒–—―﹣－]/g, "-")
      .trim().replace(/^['’‘`]+/, "").trim().replace(/ +/g, " ");
  }

  // The number that a text starts with, and the rest.
  function leading(text) {
    const match = NUMBER.exec(text);
    if (!match) return null;
    const [whole, sign = "", bare, digits = "1", ...powers] = match;
    const power = lowered(bare || powers.find(Boolean) || "0").replace(/[^-\d]/g, "");
    const number = Number(`${sign}${digits.replace(/ /g, "").replace(",", ".")}e${power}`);
    const isLost = !Number.isFinite(number) || (number === 0 && /[1-9]/.test(digits));
    return isLost ? null : [number, text.slice(whole.length).trim()];
  }

  function unitKey(text) {
    const cyrillic = swapped(lowered(text), "º˚acekmopxABCEHKMOPT", "°°асекморхАВСЕНКМОРТ");
    return cyrillic.replace(/^, /, "").replace(/[\s.()[\]^*·⋅∙×]/g, "");
  }

  function inSI([real, imaginary], unit, units) {
    const named = (fold) => Object.keys(units).filter((known) => fold(unitKey(known)) === fold(unitKey(unit)));
    // The case counts only where it tells two units apart, as in «мВт» and «МВт».
    const caseless = named((text) => text.toLowerCase());
    const name = (new Set(caseless.map(unitKey)).size === 1 ? caseless : named(String))[0];
    if (name === undefined || (unit && !unitKey(unit))) return null;
    const [scale, shift] = units[name];
    return [real * scale + shift, imaginary * scale];
  }

  function real(text, { units }) {
    const angle = DEGREES.exec(text);
    if (angle) {
      const degrees = decimal(angle[2]) + decimal(angle[3]) / 60 + decimal(angle[4]) / 3600;
      return inSI([angle[1] === "-" ? -degrees : degrees, 0], "°", units);
    }
    const found = leading(text);
    return found && inSI([found[0], 0], found[1], units);
  }

  function polar(text) {
    const [size, rest] = leading(text) || [1, text];
    const match = POLAR.exec(rest) || EXPONENTIAL.exec(rest);
    if (!match) return null;
    const [whole, signs, digits, mark = ""] = match;
    // With no mark, a small exponent may as well be in radians.
    if (!mark && !POLAR.test(rest) && decimal(digits) > 0 && decimal(digits) <= 2 * Math.PI) return null;
    const scale = /^ ?(рад|rad)/.test(mark) ? 1 : Math.PI / 180;
    const angle = decimal(digits) * scale * (-1) ** (signs.split("-").length - 1);
    return [[size * Math.cos(angle), size * Math.sin(angle)], rest.slice(whole.length).trim()];
  }

  // `5`, `−j8`, `+8j` or `j`: its size, whether it is imaginary, and the rest.
  function term(text) {
    const [whole, sign, before] = new RegExp(`^([-+]?) ?(${J} ?[*·⋅∙×]? ?)?`).exec(text);
    const found = /^[-+]/.test(text.slice(whole.length)) ? null : leading(text.slice(whole.length));
    if (!found && !before) return null;
    const [size, rest] = found || [1, text.slice(whole.length)];
    const after = before ? null : new RegExp(String.raw`^[*·⋅∙×]? ?${J}(?!\p{L})`, "u").exec(rest);
    return [sign === "-" ? -size : size, Boolean(before || after), rest.slice(after ? after[0].length : 0).trim()];
  }

  function rectangular(text) {
    const terms = [term(text)];
    if (terms[0] && /^[-+]/.test(terms[0][2])) terms.push(term(terms[0][2]));
    if (terms.includes(null) || (terms[1] && terms[0][1] === terms[1][1])) return null;
    const number = [0, 0];
    for (const [size, isImaginary] of terms) number[Number(isImaginary)] = size;
    return [number, terms[terms.length - 1][2]];
  }

  function complex(text, { units }) {
    const bare = text.replace(/^\((.*)\)/, "$1"), found = polar(bare) || rectangular(bare);
    return found && inSI(found[0], found[1], units);
  }

  function word(text, { words }) {
    const key = (each) => swapped(each.toLowerCase(), "abcehkmoptxyё,", "авсенкмортхуе.").replace(/[\s«»"'“”„№]|\.+$/g, "");
    const whole = words.filter((each) => key(each) === key(text));
    const found = whole.length ? whole : words.filter((each) => key(each.split(" ")[0]) === key(text));
    return found.length === 1 ? found[0] : null;
  }

  const plain = (text) => normalized(text).replace(LEAD, "");
  return {
    isBlank: (text) => !normalized(text).replace(/[-\s]/g, ""),
    // `22,423` may have been meant as thousands.
    isGrouped: (text) => /^[-+]? ?[1-9]\d{0,2}[.,]\d{3}(?: ?(?![eEеЕxXхХ])\p{L}.*)?$/u.test(plain(text)),
    // null where the text is no single value.
    value: (text, reader) => (text.length > 200 ? null : { real, complex, word }[reader.kind](plain(text), reader)),
  };
})();
