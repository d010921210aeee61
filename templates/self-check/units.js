// Units, read and converted as grader/quantities/units.py does it, from that file's own tables.
// A unit is { text, factor, dimension }.

const entryOf = (table, key) => (Object.prototype.hasOwnProperty.call(table, key) ? table[key] : undefined);
const translated = (text, letters) => [...text].map((letter) => entryOf(letters, letter) || letter).join("");

function unitsOf(spellings) {
  const { sizes, letters } = spellings, FACTOR = new RegExp(...spellings.patterns.factor);
  const KELVINS = 4, RADIANS = 5, LONGEST = 40, HIGHEST_POWER = 9;
  const named = (text) => ({ text, factor: sizes[text][0], dimension: sizes[text].slice(1) });
  const isLike = (one, other) => one.dimension.every((power, axis) => power === other.dimension[axis]);
  const respelt = (text, rules) => rules.reduce((done, [pattern, to]) => done.replace(new RegExp(...pattern), to), text);

  function atom(name) {
    const cyrillic = translated(name, letters.unitLookalikes);
    const text = entryOf(spellings.units, name) || entryOf(spellings.units, cyrillic)
      || entryOf(spellings.caseless, name.toLowerCase()) || entryOf(spellings.caseless, cyrillic.toLowerCase());
    return text && named(text);
  }

  // Pairs of a unit and its power, with null for each word that is no unit.
  function factors(product, sign) {
    return product.replace(/·/g, " ").trim().split(/\s+/).map((word) => {
      const match = FACTOR.exec(word), unit = match && atom(match[1]), power = match && Number(match[2] || 1);
      return unit && Math.abs(power) <= HIGHEST_POWER ? [unit, sign * power] : null;
    });
  }

  // Null for an unknown unit. The text is for telling units apart, and is never shown.
  function parse(text) {
    const plain = respelt(translated(text, letters.superscripts), spellings.signs);
    const phrase = entryOf(spellings.phrases, plain.toLowerCase().replace(/[\s.]/g, ""));
    if (phrase !== undefined) return named(phrase);
    const [top, ...bottom] = respelt(plain, spellings.products).split("/");
    const above = top.trim() === "1" ? [] : factors(top, 1);
    let below = bottom.flatMap((part) => factors(part, -1));
    if (text.length > LONGEST || [...above, ...below].includes(null)) return null;
    if (plain.includes("град") && above.some(([unit]) => isLike(unit, named("Дж")) || isLike(unit, named("Вт")))) {
      below = below.map(([unit, power]) => [isLike(unit, named("рад")) ? named("К") : unit, power]);
    }
    const all = [...above, ...below];
    return {
      text: all.map(([unit, power]) => unit.text + (power === 1 ? "" : power)).join("·"),
      factor: all.reduce((product, [unit, power]) => product * unit.factor ** power, 1),
      dimension: named("").dimension.map((_, axis) => all.reduce((sum, [unit, power]) => sum + unit.dimension[axis] * power, 0)),
    };
  }

  // What one typed unit is in SI where another is asked; null if the two are alien.
  function scale(typed, asked) {
    if (isLike(typed, asked)) return typed.factor;
    if (typed.text.endsWith("вод. ст.") && isLike(asked, named("Па"))) return typed.factor * spellings.metreOfWater;
    if (asked.text === "°C" && typed.text === "с") return 1;
    const dimension = [...typed.dimension], degrees = dimension[RADIANS];
    [dimension[KELVINS], dimension[RADIANS]] = [dimension[KELVINS] + degrees, 0];
    if (typed.text.includes("°") && isLike({ dimension }, asked)) return typed.factor / named("°").factor ** degrees;
    if (typed.text === "См" && isLike(asked, named("м"))) return named("см").factor;
    const radiansIn = (rate) => (/об|Гц/.test(rate.text) ? 2 * Math.PI : 1);
    const isRate = (unit) => isLike(unit, named("Гц")) || isLike(unit, parse("рад/с"));
    return isRate(typed) && isRate(asked) ? typed.factor * radiansIn(typed) / radiansIn(asked) : null;
  }

  return { parse, scale };
}
