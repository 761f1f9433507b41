import { unsupportedModel } from "../faults.js";
import type { ModelFormat } from "../format.js";
import { readOnnx } from "./read.js";

const GRAPH = 0x3a;
/** The tags of the model's other fields that have a length, and of those that are integers. */
const SIZED = [0x12, 0x1a, 0x22, 0x32, 0x42, 0x72];
const INTEGERS = [0x08, 0x28];

/** ONNX has no signature. A file starts with its version, and known fields lead to its graph. */
function startsAsOnnx(head: string): boolean {
  if (head[0] !== "\x08" || head.charCodeAt(1) > 0x40) return false;
  let at = 0;
  const varint = () => {
    let value = 0;
    for (let scale = 1; at < head.length; scale *= 128) {
      const byte = head.charCodeAt(at++);
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) break;
    }
    return value;
  };
  while (at < head.length) {
    const tag = varint();
    if (tag === GRAPH) return true;
    if (!SIZED.includes(tag) && !INTEGERS.includes(tag)) return false;
    const value = varint();
    if (SIZED.includes(tag)) at += value;
  }
  // A long description, or a file that was cut short, after the producer's name.
  return /^.{2}[^\0].[ -~]{3}/s.test(head);
}

const isOptimised = (head: string) => head.startsWith("ORTM", 4);

export const ONNX: ModelFormat = {
  bytes: {
    recognises: (head) => startsAsOnnx(head) || isOptimised(head),
    read(content, file) {
      if (!isOptimised(content.toString("latin1", 0, 8))) return readOnnx(content, file);
      throw unsupportedModel(
        file,
        "a model in onnxruntime's own .ort format",
        "Use the .onnx file that it was made from.",
      );
    },
  },
};
