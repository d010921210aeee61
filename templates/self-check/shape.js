// Whether a point that lies within its tolerance also keeps its line's shape. Marking refuses a lost
// step, a head that rises and a wrong gap between two lines (grader/marking/diagrams/hints.py). The
// bounds here are a little stricter than those, so that what passes here passes there.
//
// A line's `points` and `twins` are codes, or the SI ordinates of given points, or null.
// `typed` gives a code's ordinate or null. Each of `places` gives a code's right ordinate or null.

function shapeOf(lines, typed) {
  // The least and the most that a drawn difference may be, as shares of the right one.
  const STEP = [0.3, Infinity], GAP = [0.75, 1.25], BESIDE_GIVEN = [0.1, Infinity];
  const ASKED_DIGITS = 4;
  const isGiven = (point) => typeof point === "number";
  const ordinate = (point) => (point === null || isGiven(point) ? point : typed(point));
  const isDrawn = (point) => ordinate(point) !== null;
  const lineOf = (point) => lines.find((line) => line.points.includes(point));

  // How many significant digits a point is typed to, and the power of ten of the first.
  function written(code) {
    const [digits, power] = Math.abs(typed(code) / lineOf(code).factor).toExponential(11).split("e");
    return { count: digits.replace(".", "").replace(/0+$/, "").length || 1, power: Number(power) };
  }
  const writtenLine = (code) => lineOf(code).points.filter((each) => !isGiven(each) && ordinate(each)).map(written);

  // How far rounding may have moved a point, judged by the digits that its line is typed to.
  function rounding(point) {
    const all = isGiven(point) ? [] : writtenLine(point);
    if (!all.length) return 0;
    const finest = Math.min(0, ...all.map(({ count, power }) => power - count + 1));
    const own = typed(point) ? written(point).power - Math.max(...all.map(({ count }) => count)) + 1 : finest;
    const coarsest = Math.max(...all.map(({ power }) => power)) - ASKED_DIGITS + 1;
    return lineOf(point).factor * 10 ** Math.min(Math.max(own, finest), coarsest) / 2;
  }

  function agree(code, other, bounds, places) {
    const [least, most] = isGiven(other) ? BESIDE_GIVEN : bounds, drawn = typed(code) - ordinate(other);
    return places.some((place) => {
      const own = place(code), theirs = own && (isGiven(other) ? { right: other, blur: 0 } : place(other));
      if (!theirs) return false;
      const right = own.right - theirs.right, size = Math.abs(right), blur = own.blur + theirs.blur;
      if (drawn * right < 0 && size > blur) return false;
      return (!drawn && size <= blur) || Math.abs(drawn - right) + blur <= rounding(code) + rounding(other)
        || (size > blur && least * (size + blur) <= Math.abs(drawn) && Math.abs(drawn) <= most * (size - blur));
    });
  }

  // Of two neighbours, marking blames the later one, unless that one is given.
  function isKept(code, places) {
    const { points, twins } = lineOf(code), index = points.indexOf(code);
    const before = points.slice(0, index).filter(isDrawn).slice(-1);
    const after = points.slice(index + 1).filter(isDrawn).slice(0, 1).filter(isGiven);
    return [...before, ...after].every((other) => agree(code, other, STEP, places))
      && (!isDrawn(twins[index]) || agree(code, twins[index], GAP, places));
  }

  return { isKept, isRounded: (code) => writtenLine(code).every(({ count }) => count <= ASKED_DIGITS) };
}
