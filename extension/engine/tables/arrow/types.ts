// How a field's values are laid out in a batch's buffers.
import type { FlatTable } from "../../flatbuffer.js";
import { date, decimal, signedInteger, timeOfDay, timestamp } from "../typed/cell-types.js";
import { bytesAt, numberScalar, type Scalar } from "../typed/scalars.js";

export type Storage =
  | { readonly kind: "nulls" | "bits" | "views" }
  | { readonly kind: "scalars"; readonly scalar: Scalar }
  | { readonly kind: "strings"; readonly offset: Scalar }
  | { readonly kind: "unusable"; readonly holds: string; readonly buffers: number };

const BUFFERS = { nulls: 0, bits: 2, views: 2, scalars: 2, strings: 3 };

/** In the order of Arrow's `Type` union, from 1. */
const TYPE_NAMES = [
  ...["Null", "Int", "FloatingPoint", "Binary", "Utf8", "Bool", "Decimal", "Date", "Time"],
  ...["Timestamp", "Interval", "List", "Struct", "Union", "FixedSizeBinary", "FixedSizeList"],
  ...["Map", "Duration", "LargeBinary", "LargeUtf8", "LargeList", "RunEndEncoded", "BinaryView"],
  ...["Utf8View", "ListView", "LargeListView"],
];

const UNUSABLE: Record<string, [holds: string, buffers: number]> = {
  Interval: ["intervals", 2],
  Duration: ["durations", 2],
  FixedSizeBinary: ["raw bytes", 2],
  List: ["lists", 2],
  LargeList: ["lists", 2],
  FixedSizeList: ["lists", 1],
  ListView: ["lists", 3],
  LargeListView: ["lists", 3],
  Struct: ["nested values", 1],
  Map: ["nested values", 2],
  RunEndEncoded: ["run-end encoded values", 0],
};

export function countBuffers(storage: Storage): number {
  return storage.kind === "unusable" ? storage.buffers : BUFFERS[storage.kind];
}

export function integerOf(type: FlatTable): Scalar {
  return numberScalar(type.byte(1) ? "i" : "u", type.int(0) / 8);
}

/** For a dictionary-encoded field, that of its entries. */
export function storageOf(field: FlatTable): Storage {
  const name = TYPE_NAMES[field.byte(2) - 1];
  const type = field.table(3, "a type");
  const scalars = (scalar: Scalar): Storage => ({ kind: "scalars", scalar });
  const counting = (bytes: number, meaning: Scalar["type"]) =>
    scalars({ ...numberScalar("i", bytes), type: meaning });
  switch (name) {
    case "Null":
      return { kind: "nulls" };
    case "Bool":
      return { kind: "bits" };
    case "Int":
      return scalars(integerOf(type));
    case "FloatingPoint":
      return scalars(numberScalar("f", 2 << type.byte(0)));
    case "Decimal":
      return scalars(decimalOf(type));
    case "Date":
      return type.byte(0, 1) ? counting(8, date(86_400_000)) : counting(4, date());
    case "Time":
      return counting(type.int(1, 32) / 8, timeOfDay(3 * type.byte(0, 1)));
    case "Timestamp":
      return counting(8, timestamp(3 * type.byte(0), type.string(1) !== ""));
    case "Binary":
    case "Utf8":
      return { kind: "strings", offset: numberScalar("i", 4) };
    case "LargeBinary":
    case "LargeUtf8":
      return { kind: "strings", offset: numberScalar("i", 8) };
    case "BinaryView":
    case "Utf8View":
      return { kind: "views" };
    case "Union":
      return { kind: "unusable", holds: "values of mixed types", buffers: 1 + type.byte(0) };
    default: {
      // Without its count of buffers, the columns after it cannot be found either.
      if (!name) throw new Error(`a column has the unknown type ${field.byte(2)}`);
      const [holds, buffers] = UNUSABLE[name];
      return { kind: "unusable", holds, buffers };
    }
  }
}

function decimalOf(type: FlatTable): Scalar {
  const bytes = type.int(2, 128) / 8;
  if (![4, 8, 16, 32].includes(bytes)) throw new Error(`a decimal is said to have ${bytes} bytes`);
  return {
    bytes,
    type: decimal(type.int(1)),
    read: (view, at) => signedInteger(bytesAt(view, at, bytes).toReversed()),
  };
}
