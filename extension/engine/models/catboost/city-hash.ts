// CityHash64 as of its version 1.0 (Pike and Alakuijala), by which CatBoost knows a label. Later
// versions, and so the published packages, give other hashes.
const K0 = 0xc3a5c85c97cb3127n;
const K1 = 0xb492b66fbe98f273n;
const K2 = 0x9ae16a3b2f90404fn;
const K3 = 0xc949d7c7509e6557n;
const PAIR_FACTOR = 0x9ddfea08eb382d69n;

type Pair = readonly [bigint, bigint];

// Sums, products and exclusive ors may run past 64 bits: only a shift to the right needs them cut.
const wrap = (x: bigint) => BigInt.asUintN(64, x);
const rotate = (x: bigint, by: number) => wrap((wrap(x) >> BigInt(by)) | (x << BigInt(64 - by)));
const stir = (x: bigint) => wrap(x) ^ (wrap(x) >> 47n);

function merge(first: bigint, second: bigint): bigint {
  return stir((second ^ stir((first ^ second) * PAIR_FACTOR)) * PAIR_FACTOR) * PAIR_FACTOR;
}

/** A negative place counts from the end. */
const word = (text: Buffer, at: number) => text.readBigUInt64LE(at < 0 ? text.length + at : at);

function hashUpTo16(text: Buffer): bigint {
  const { length } = text;
  if (length === 0) return K2;
  if (length < 4) {
    const front = BigInt(text[0] + 256 * text[length >> 1]);
    const back = BigInt(length + 4 * text[length - 1]);
    return stir((front * K2) ^ (back * K3)) * K2;
  }
  if (length <= 8) {
    return merge(BigInt(length + 8 * text.readUInt32LE(0)), BigInt(text.readUInt32LE(length - 4)));
  }
  const last = word(text, -8);
  return merge(word(text, 0), rotate(last + BigInt(length), length)) ^ last;
}

function hashUpTo32(text: Buffer): bigint {
  const [first, second, last] = [word(text, 0) * K1, word(text, 8), word(text, -8) * K2];
  return merge(
    rotate(first - second, 43) + rotate(last, 30) + word(text, -16) * K0,
    first + rotate(second ^ K3, 20) - last + BigInt(text.length),
  );
}

function hashUpTo64(text: Buffer): bigint {
  const half = (seed: bigint, at: number): Pair => {
    const middle = seed + word(text, at + 8);
    const sum = middle + word(text, at + 16);
    const last = word(text, at + 24);
    const turns = rotate(seed + last, 52) + rotate(seed, 37) + rotate(middle, 7) + rotate(sum, 31);
    return [sum + last, turns];
  };
  const front = half(word(text, 0) + (BigInt(text.length) + word(text, -16)) * K0, 0);
  const back = half(word(text, 16) + word(text, -32), -32);
  const mixed = stir((front[0] + back[1]) * K2 + (back[0] + front[1]) * K0);
  return stir(mixed * K0 + front[1]) * K2;
}

/** Takes 32 bytes into two seeds. */
function absorb(text: Buffer, at: number, first: bigint, second: bigint): Pair {
  const start = first + word(text, at);
  const sum = start + word(text, at + 8) + word(text, at + 16);
  const last = word(text, at + 24);
  return [wrap(sum + last), wrap(rotate(second + start + last, 21) + rotate(sum, 44) + start)];
}

function hashLong(text: Buffer): bigint {
  const length = BigInt(text.length);
  const seed = word(text, -16) ^ K1;
  let front = absorb(text, -64, length, seed);
  let back = absorb(text, -32, length * K1, K0);
  let z = (word(text, -56) ^ K0) + stir(front[1]) * K1;
  let x = rotate(z + word(text, 0), 39) * K1;
  let y = rotate(seed, 33) * K1;
  for (let at = 0; at + 64 < text.length; at += 64) {
    const nextZ = (rotate(x + y + front[0] + word(text, at + 16), 37) * K1) ^ back[1];
    y = (rotate(y + front[1] + word(text, at + 48), 42) * K1) ^ front[0];
    x = rotate(z ^ back[0], 33);
    z = nextZ;
    front = absorb(text, at, front[1] * K1, z + back[0]);
    back = absorb(text, at + 32, x + back[1], y);
  }
  return merge(merge(front[0], back[0]) + stir(y) * K1 + z, merge(front[1], back[1]) + x);
}

/** The low 32 bits of the hash of a label's UTF-8, without sign. */
export function hashLabel(label: string): number {
  const text = Buffer.from(label, "utf8");
  let hash = hashLong;
  if (text.length <= 64) hash = hashUpTo64;
  if (text.length <= 32) hash = hashUpTo32;
  if (text.length <= 16) hash = hashUpTo16;
  return Number(BigInt.asUintN(32, hash(text)));
}
