export interface NumberType {
  readonly size: number;
  /** Reads `out.length` big-endian numbers. Each type has its own loop, which V8 then inlines. */
  unpack(view: DataView, start: number, out: Float64Array): void;
}

/** By UBJSON's type marker. */
export const NUMBER_TYPES: Readonly<Record<string, NumberType | undefined>> = {
  i: {
    size: 1,
    unpack(view, at, out) {
      for (let i = 0; i < out.length; i++) out[i] = view.getInt8(at + i);
    },
  },
  U: {
    size: 1,
    unpack(view, at, out) {
      for (let i = 0; i < out.length; i++) out[i] = view.getUint8(at + i);
    },
  },
  I: {
    size: 2,
    unpack(view, at, out) {
      for (let i = 0; i < out.length; i++) out[i] = view.getInt16(at + 2 * i);
    },
  },
  l: {
    size: 4,
    unpack(view, at, out) {
      for (let i = 0; i < out.length; i++) out[i] = view.getInt32(at + 4 * i);
    },
  },
  L: {
    size: 8,
    unpack(view, at, out) {
      for (let i = 0; i < out.length; i++) {
        out[i] = view.getInt32(at + 8 * i) * 2 ** 32 + view.getUint32(at + 8 * i + 4);
      }
    },
  },
  d: {
    size: 4,
    unpack(view, at, out) {
      for (let i = 0; i < out.length; i++) out[i] = view.getFloat32(at + 4 * i);
    },
  },
  D: {
    size: 8,
    unpack(view, at, out) {
      for (let i = 0; i < out.length; i++) out[i] = view.getFloat64(at + 8 * i);
    },
  },
};

/**
 * A typed array of UBJSON that stays in the file's bytes until `Fields` is asked for it. Copying
 * them all first would take longer than XGBoost takes to load the model.
 */
export class PackedList {
  constructor(
    private readonly view: DataView,
    private readonly start: number,
    private readonly type: NumberType,
    readonly length: number,
  ) {}

  /** A list of bytes is a view of the file. */
  values(): ArrayLike<number> {
    const { buffer, byteOffset } = this.view;
    const isBytes = this.type === NUMBER_TYPES.U;
    return isBytes ? new Uint8Array(buffer, byteOffset + this.start, this.length) : this.unpack();
  }

  /** @param out Has the list's length. */
  unpack(out: Float64Array = new Float64Array(this.length)): Float64Array {
    this.type.unpack(this.view, this.start, out);
    return out;
  }
}
