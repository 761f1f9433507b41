const PRIME32 = [0x9e3779b1, 0x85ebca77, 0xc2b2ae3d, 0x27d4eb2f, 0x165667b1];

const rotate = (x: number, bits: number) => (x << bits) | (x >>> (32 - bits));

/** The checksum of LZ4. */
export function xxHash32(bytes: Buffer): number {
  const [p1, p2, p3, p4, p5] = PRIME32;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let at = 0;
  let hash = p5;
  if (bytes.length >= 16) {
    const lanes = Int32Array.of(p1 + p2, p2, 0, -p1);
    for (const end = bytes.length - (bytes.length % 16); at < end; at += 4) {
      const lane = (at >> 2) & 3;
      lanes[lane] = Math.imul(rotate(lanes[lane] + Math.imul(view.getInt32(at, true), p2), 13), p1);
    }
    hash = rotate(lanes[0], 1) + rotate(lanes[1], 7) + rotate(lanes[2], 12) + rotate(lanes[3], 18);
  }
  hash += bytes.length;
  for (; at + 4 <= bytes.length; at += 4) {
    hash = Math.imul(rotate(hash + Math.imul(view.getInt32(at, true), p3), 17), p4);
  }
  for (; at < bytes.length; at++) hash = Math.imul(rotate(hash + Math.imul(bytes[at], p5), 11), p1);
  hash = Math.imul(hash ^ (hash >>> 15), p2);
  hash = Math.imul(hash ^ (hash >>> 13), p3);
  return (hash ^ (hash >>> 16)) >>> 0;
}

const P1 = 0x9e3779b185ebca87n;
const P2 = 0xc2b2ae3d27d4eb4fn;
const P3 = 0x165667b19e3779f9n;
const P4 = 0x85ebca77c2b2ae63n;
const P5 = 0x27d4eb2f165667c5n;

const wrap = (x: bigint) => BigInt.asUintN(64, x);
const rotate64 = (x: bigint, bits: bigint) => wrap((wrap(x) << bits) | (wrap(x) >> (64n - bits)));
const round64 = (lane: bigint, word: bigint) => wrap(rotate64(lane + word * P2, 31n) * P1);

/** The upper half of the product of two unsigned 32-bit numbers. */
function multiplyHigh(a: number, b: number): number {
  // The double's error is far below 2^32, so taking off the exact lower half and rounding is exact.
  return (((a >>> 0) * b - (Math.imul(a, b) >>> 0)) / 2 ** 32 + 0.5) >>> 0;
}

/** `round64` on every fourth word, in halves of 32 bits, since bigints are thirty times slower. */
function foldLane(view: DataView, start: number, end: number, seed: bigint): bigint {
  let low = Number(seed & 0xffffffffn) | 0;
  let high = Number(seed >> 32n) | 0;
  for (let at = start; at < end; at += 32) {
    const word = view.getInt32(at, true);
    const sum = (low >>> 0) + (Math.imul(word, 0x27d4eb4f) >>> 0);
    const cross = Math.imul(word, 0xc2b2ae3d) + Math.imul(view.getInt32(at + 4, true), 0x27d4eb4f);
    high = (high + multiplyHigh(word, 0x27d4eb4f) + cross + (sum > 0xffffffff ? 1 : 0)) | 0;
    const turnedLow = (sum << 31) | (high >>> 1);
    const turnedHigh = (high << 31) | (sum >>> 1);
    const carried = Math.imul(turnedLow, 0x9e3779b1) + Math.imul(turnedHigh, 0x85ebca87);
    high = (multiplyHigh(turnedLow, 0x85ebca87) + carried) | 0;
    low = Math.imul(turnedLow, 0x85ebca87);
  }
  return (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);
}

/** The checksum of Zstandard: the lower half of XXH64. */
export function xxHash64Low(bytes: Buffer): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let at = bytes.length - (bytes.length % 32);
  let hash = P5;
  if (at > 0) {
    const lanes = [P1 + P2, P2, 0n, -P1].map((seed, k) => foldLane(view, 8 * k, at, wrap(seed)));
    hash = [1n, 7n, 12n, 18n].reduce((sum, bits, k) => sum + rotate64(lanes[k], bits), 0n);
    for (const lane of lanes) hash = wrap((hash ^ round64(0n, lane)) * P1 + P4);
  }
  hash += BigInt(bytes.length);
  for (; at + 8 <= bytes.length; at += 8) {
    hash = rotate64(hash ^ round64(0n, view.getBigUint64(at, true)), 27n) * P1 + P4;
  }
  for (; at + 4 <= bytes.length; at += 4) {
    hash = rotate64(hash ^ (BigInt(view.getUint32(at, true)) * P1), 23n) * P2 + P3;
  }
  for (; at < bytes.length; at++) hash = rotate64(hash ^ (BigInt(bytes[at]) * P5), 11n) * P1;
  hash = wrap(hash);
  hash = wrap((hash ^ (hash >> 33n)) * P2);
  hash = wrap((hash ^ (hash >> 29n)) * P3);
  return Number((hash ^ (hash >> 32n)) & 0xffffffffn);
}

let crc64Halves: Int32Array | undefined;

function makeCrc64Halves(): Int32Array {
  const halves = new Int32Array(512);
  for (let byte = 0; byte < 256; byte++) {
    let crc = BigInt(byte);
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1n) ^ (crc & 1n ? 0xc96c5795d7870f42n : 0n);
    halves.set([Number(crc & 0xffffffffn), Number(crc >> 32n)], 2 * byte);
  }
  return halves;
}

/** The default checksum of xz, as it is stored. */
export function crc64(bytes: Buffer): Buffer {
  crc64Halves ??= makeCrc64Halves();
  const halves = crc64Halves;
  let low = -1;
  let high = -1;
  for (let at = 0; at < bytes.length; at++) {
    const entry = 2 * ((low ^ bytes[at]) & 255);
    low = halves[entry] ^ ((low >>> 8) | (high << 24));
    high = halves[entry + 1] ^ (high >>> 8);
  }
  const stored = Buffer.alloc(8);
  stored.writeInt32LE(~low);
  stored.writeInt32LE(~high, 4);
  return stored;
}

let bzipTables: Int32Array | undefined;

/** Table k says what a byte adds when k more follow it, so that four are taken at a time. */
function makeBzipTables(): Int32Array {
  return Int32Array.from({ length: 1024 }, (_, entry) => {
    let crc = entry << 24;
    for (let bit = 8 + 8 * (entry >> 8); bit > 0; bit--)
      crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
    return crc;
  });
}

/** CRC-32 with the highest bit first. */
export function bzipCrc(bytes: Buffer): number {
  bzipTables ??= makeBzipTables();
  const tables = bzipTables;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let crc = -1;
  let at = 0;
  for (; at + 4 <= bytes.length; at += 4) {
    const x = crc ^ view.getInt32(at);
    crc = tables[768 + (x >>> 24)] ^ tables[512 + ((x >>> 16) & 255)];
    crc ^= tables[256 + ((x >>> 8) & 255)] ^ tables[x & 255];
  }
  for (; at < bytes.length; at++) crc = (crc << 8) ^ tables[(crc >>> 24) ^ bytes[at]];
  return ~crc;
}
