// SHA-256 (FIPS 180-4) and HMAC (RFC 2104), since browsers keep theirs from pages without TLS.

const BLOCK = 64;

const PRIMES = [];
for (let number = 2; PRIMES.length < 64; number++) {
  if (PRIMES.every((prime) => number % prime)) PRIMES.push(number);
}
const fraction = (root) => ((root % 1) * 2 ** 32) | 0;
const INITIAL = PRIMES.slice(0, 8).map((prime) => fraction(Math.sqrt(prime)));
const ROUNDS = PRIMES.map((prime) => fraction(Math.cbrt(prime)));

const turn = (word, bits) => (word >>> bits) | (word << (32 - bits));

/** Both take and give bytes. */
export function sha256(bytes) {
  const padded = new Uint8Array(Math.ceil((bytes.length + 9) / BLOCK) * BLOCK);
  padded.set([...bytes, 0x80]);
  const message = new DataView(padded.buffer);
  message.setBigUint64(padded.length - 8, BigInt(8 * bytes.length));
  let hash = INITIAL;
  for (let start = 0; start < padded.length; start += BLOCK) {
    hash = compress(hash, (n) => message.getInt32(start + 4 * n));
  }
  return Uint8Array.from(hash.flatMap((word) => [word >> 24, word >> 16, word >> 8, word]));
}

export function hmac(key, bytes) {
  const block = new Uint8Array(BLOCK);
  block.set(key.length > BLOCK ? sha256(key) : key);
  const keyed = (pad, rest) => sha256([...block.map((byte) => byte ^ pad), ...rest]);
  return keyed(0x5c, keyed(0x36, bytes));
}

function compress(hash, wordAt) {
  const words = Int32Array.from(ROUNDS, (_, n) => (n < 16 ? wordAt(n) : 0));
  for (let n = 16; n < words.length; n++) {
    const [x, y] = [words[n - 15], words[n - 2]];
    words[n] = words[n - 16] + (turn(x, 7) ^ turn(x, 18) ^ (x >>> 3));
    words[n] += words[n - 7] + (turn(y, 17) ^ turn(y, 19) ^ (y >>> 10));
  }
  let state = hash;
  for (const [n, constant] of ROUNDS.entries()) {
    const [a, b, c, d, e, f, g, h] = state;
    const choice = (turn(e, 6) ^ turn(e, 11) ^ turn(e, 25)) + ((e & f) ^ (~e & g));
    const majority = (turn(a, 2) ^ turn(a, 13) ^ turn(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
    const sum = h + choice + constant + words[n];
    state = [(sum + majority) | 0, a, b, c, (d + sum) | 0, e, f, g];
  }
  return hash.map((word, n) => (word + state[n]) | 0);
}
