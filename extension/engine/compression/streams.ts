// What every decoder reads from and writes to. All bounds and all limits are checked here.

/** Past the first `freeBytes`, a file may unpack to `ratio` times what was read of it. */
export const EXPANSION = { mostBytes: 2 ** 31, freeBytes: 2 ** 27, ratio: 250 } as const;

export function mostUnpacked(packedBytes: number): number {
  return Math.min(EXPANSION.mostBytes, EXPANSION.freeBytes + EXPANSION.ratio * packedBytes);
}

/** The message says what is wrong, such as "fails its checksum". */
export class Corrupt extends Error {}
/** The message names the feature, such as "a dictionary". */
export class Unsupported extends Error {}
export class TooLarge extends Error {}

export const truncated = () => new Corrupt("is truncated");
export const invalid = () => new Corrupt("holds invalid data");

export function verify(isEqual: boolean): void {
  if (!isEqual) throw new Corrupt("fails its checksum");
}

export class Input {
  at = 0;

  constructor(readonly bytes: Buffer) {}

  get left(): number {
    return this.bytes.length - this.at;
  }

  byte(): number {
    if (this.at >= this.bytes.length) throw truncated();
    return this.bytes[this.at++];
  }

  /** Little-endian. Past 2^53 it is only near enough to be refused. */
  unsigned(size: number): number {
    let value = 0;
    for (let place = 0; place < size; place++) value += this.byte() * 256 ** place;
    return value;
  }

  take(count: number): Buffer {
    if (count > this.left) throw truncated();
    this.at += count;
    return this.bytes.subarray(this.at - count, this.at);
  }

  /** Reads the magic number of a Zstandard or LZ4 frame, past any frames that hold only notes. */
  nextFrame(): number | undefined {
    while (this.left > 0) {
      const magic = this.unsigned(4);
      if (magic >>> 4 !== 0x184d2a5) return magic;
      this.take(this.unsigned(4));
    }
    return undefined;
  }
}

const SHORT_RUN = 48;

/** Grows with what is really unpacked, never by a declared size. It is also the decoders' window. */
export class Output {
  bytes = Buffer.allocUnsafe(2 ** 16);
  length = 0;
  private nextCheck = 0;

  constructor(
    private readonly input: Input,
    private readonly wanted = Number.POSITIVE_INFINITY,
  ) {}

  since(start: number): Buffer {
    return this.bytes.subarray(start, this.length);
  }

  push(byte: number): void {
    if (this.length >= this.nextCheck) this.makeRoom(1);
    this.bytes[this.length++] = byte;
  }

  repeat(byte: number, count: number): void {
    if (this.length + count > this.nextCheck) this.makeRoom(count);
    this.bytes.fill(byte, this.length, this.length + count);
    this.length += count;
  }

  append(source: Uint8Array, start = 0, count = source.length): void {
    if (this.length + count > this.nextCheck) this.makeRoom(count);
    const { bytes, length } = this;
    if (count > SHORT_RUN) bytes.set(source.subarray(start, start + count), length);
    else for (let i = 0; i < count; i++) bytes[length + i] = source[start + i];
    this.length += count;
  }

  /** Copies earlier output, from no further back than `floor`. The copy may overlap itself. */
  match(distance: number, count: number, floor: number): void {
    if (distance <= 0 || distance > this.length - floor) throw invalid();
    if (this.length + count > this.nextCheck) this.makeRoom(count);
    const { bytes } = this;
    const from = this.length - distance;
    const end = this.length + count;
    if (count <= SHORT_RUN) {
      for (let at = this.length; at < end; at++) bytes[at] = bytes[at - distance];
    } else {
      for (let at = this.length; at < end; at += at - from) {
        bytes.copyWithin(at, from, Math.min(at, from + end - at));
      }
    }
    this.length = end;
  }

  private makeRoom(count: number): void {
    const needed = this.length + count;
    const allowed = mostUnpacked(this.input.at);
    if (needed > allowed || this.length >= this.wanted) throw new TooLarge();
    if (needed > this.bytes.length) {
      const size = Math.min(EXPANSION.mostBytes, Math.max(needed, 2 * this.bytes.length));
      const grown = Buffer.allocUnsafe(size);
      this.bytes.copy(grown, 0, 0, this.length);
      this.bytes = grown;
    }
    this.nextCheck = Math.min(allowed, this.bytes.length, this.wanted);
  }
}
