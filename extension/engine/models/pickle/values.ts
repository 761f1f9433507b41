// What a pickle holds, as inert records. A name in the file stays a name: nothing is looked up.

/** Lists, tuples and sets are arrays, bytes are buffers, and integers past 2^53 are bigints. */
export type PyValue =
  null | boolean | number | bigint | string | Buffer | PyValue[] | PyDict | PyGlobal | PyInstance;

const MOST_SCANNED = 128;

export class PyDict {
  private index?: Map<PyValue, PyValue>;

  /** @param flat Keys and values in turn, which takes far less memory than a map. */
  constructor(public flat: PyValue[] = []) {}

  add(flat: PyValue[]): void {
    this.index = undefined;
    if (this.flat.length === 0) this.flat = flat;
    else for (const item of flat) this.flat.push(item);
  }

  get(key: string): PyValue | undefined {
    const { flat } = this;
    if (flat.length > MOST_SCANNED) {
      this.index ??= new Map(this.entries());
      return this.index.get(key);
    }
    for (let at = flat.length - 2; at >= 0; at -= 2) if (flat[at] === key) return flat[at + 1];
    return undefined;
  }

  *entries(): Generator<[PyValue, PyValue]> {
    for (let at = 0; at < this.flat.length; at += 2) yield [this.flat[at], this.flat[at + 1]];
  }
}

/** A class or a function that the file names. */
export class PyGlobal {
  constructor(
    readonly module: string,
    readonly name: string,
  ) {}

  /** Matches anywhere inside the package, since releases move things between private modules. */
  is(library: string, name: string): boolean {
    return this.name === name && this.isIn(library);
  }

  isIn(library: string): boolean {
    const { module } = this;
    return module.startsWith(library) && (module[library.length] ?? ".") === ".";
  }
}

/** A call that Python would make, and all that the file goes on to give its result. */
export class PyInstance {
  state: PyValue | undefined = undefined;
  /** For subclasses of dict. */
  entries: PyDict | undefined = undefined;
  /** For subclasses of list and set. */
  items: PyValue[] | undefined = undefined;
  /** The bytes, or the nested pickle, that joblib writes after an array's description. */
  inline: PyValue | undefined = undefined;

  constructor(
    readonly type: PyGlobal,
    readonly args: readonly PyValue[],
  ) {}

  attribute(name: string): PyValue | undefined {
    const { state } = this;
    if (state instanceof PyDict) return state.get(name);
    // A class with slots gives a pair of dictionaries.
    if (!Array.isArray(state) || state.length !== 2) return undefined;
    const [plain, slots] = state.map((part) =>
      part instanceof PyDict ? part.get(name) : undefined,
    );
    return slots === undefined ? plain : slots;
  }
}

export function isCallOf(value: unknown, library: string, name: string): value is PyInstance {
  return value instanceof PyInstance && value.type.is(library, name);
}

/** A value that is not what its place needs. Whoever knows the place turns it into an InputError. */
export class Malformed extends Error {}
