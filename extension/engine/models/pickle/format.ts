import { unsupportedModel } from "../faults.js";
import type { ModelFormat } from "../format.js";
import { readPickledModel } from "../sklearn/estimator.js";
import { openPickle } from "./open.js";

/** Protocols 0 and 1 have no prefix, and start with a class, a dict, a list or a tuple. */
const UNMARKED = /^(\(*c[\w.]+\n[\w.]+\n(p\d+\n|q[^ -~]|\()|\(+[dlV].*\n?p\d+\n|\(*[\]}]q[^ -~])/;

const OLD_JOBLIB = /^ZF0x[\da-f]+L? /;

function isPickle(head: string): boolean {
  // A protocol that is too new should be named as such.
  return (head[0] === "\x80" && head[1] <= "\x08") || UNMARKED.test(head.slice(0, 512));
}

export const PICKLE: ModelFormat = {
  bytes: {
    recognises: (head) => isPickle(head) || OLD_JOBLIB.test(head),
    read(content, file, options) {
      if (OLD_JOBLIB.test(content.toString("latin1", 0, 32))) {
        const what = "compressed by joblib before 0.10";
        throw unsupportedModel(file, what, "Load it with joblib, and save it again.");
      }
      return readPickledModel(openPickle(content, file), options);
    },
  },
};
