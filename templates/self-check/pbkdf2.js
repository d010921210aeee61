// PBKDF2-HMAC-SHA-256 (RFC 8018, FIPS 180-4). A browser's own is missing on plain-http pages and
// in files opened from a phone's storage.

const sha256 = (() => {
  const primes = [];
  for (let n = 2; primes.length < 64; n++) if (primes.every((p) => n % p)) primes.push(n);
  const fraction = (root) => ((root % 1) * 2 ** 32) | 0;
  const start = Int32Array.from(primes.slice(0, 8), (p) => fraction(Math.sqrt(p)));
  const K = Int32Array.from(primes, (p) => fraction(Math.cbrt(p)));

  // The block is w[0..15]; the rest of w is scratch. `to` may be w itself.
  function compress(from, w, to) {
    let a = from[0], b = from[1], c = from[2], d = from[3];
    let e = from[4], f = from[5], g = from[6], h = from[7];
    for (let i = 16; i < 64; i++) {
      const x = w[i - 15], y = w[i - 2];
      const s0 = (x >>> 7 | x << 25) ^ (x >>> 18 | x << 14) ^ x >>> 3;
      const s1 = (y >>> 17 | y << 15) ^ (y >>> 19 | y << 13) ^ y >>> 10;
      w[i] = w[i - 16] + s0 + w[i - 7] + s1;
    }
    for (let i = 0; i < 64; i++) {
      const s1 = (e >>> 6 | e << 26) ^ (e >>> 11 | e << 21) ^ (e >>> 25 | e << 7);
      const s0 = (a >>> 2 | a << 30) ^ (a >>> 13 | a << 19) ^ (a >>> 22 | a << 10);
      const t1 = (h + s1 + (e & f ^ ~e & g) + K[i] + w[i]) | 0;
      const t2 = (s0 + (a & b ^ a & c ^ b & c)) | 0;
      h = g; g = f; f = e; e = (d + t1) | 0; d = c; c = b; b = a; a = (t1 + t2) | 0;
    }
    to[0] = from[0] + a; to[1] = from[1] + b; to[2] = from[2] + c; to[3] = from[3] + d;
    to[4] = from[4] + e; to[5] = from[5] + f; to[6] = from[6] + g; to[7] = from[7] + h;
    return to;
  }

  function words(bytes, count) {
    const found = new Int32Array(count);
    bytes.forEach((byte, i) => { found[i >> 2] |= byte << 24 - 8 * (i & 3); });
    return found;
  }

  function digest(bytes) {
    const padded = words([...bytes, 0x80], 16 * Math.ceil((bytes.length + 9) / 64));
    padded[padded.length - 1] = 8 * bytes.length;
    const state = start.slice(), w = new Int32Array(64);
    for (let i = 0; i < padded.length; i += 16) {
      w.set(padded.subarray(i, i + 16));
      compress(state, w, state);
    }
    return state;
  }

  return { start, compress, words, digest };
})();

// Returns a function of the pepper, a 32-bit number that follows the 16 bytes of salt. That function
// gives the first two words of the derived key.
function pbkdf2(password, salt, iterations) {
  const bytes = new TextEncoder().encode(password), w = new Int32Array(64);
  const key = new Int32Array(16), saltWords = sha256.words(salt, 4);
  key.set(bytes.length > 64 ? sha256.digest(bytes) : sha256.words(bytes, 16));
  const [inner, outer] = [0x36363636, 0x5c5c5c5c].map((pad) => {
    w.set(key.map((word) => word ^ pad));
    return sha256.compress(sha256.start, w, new Int32Array(8));
  });

  // Hashes the first words of w after a padded key, and leaves the digest in their place.
  function finish(state, length) {
    w[length] = 0x80000000;
    for (let i = length + 1; i < 15; i++) w[i] = 0;
    w[15] = 32 * (16 + length);
    sha256.compress(state, w, w);
  }

  return (pepper) => {
    w.set(saltWords);
    w[4] = pepper;
    w[5] = 1;
    let first = 0, second = 0;
    for (let round = 0; round < iterations; round++) {
      finish(inner, round ? 8 : 6);
      finish(outer, 8);
      first ^= w[0];
      second ^= w[1];
    }
    return [first, second];
  };
}
