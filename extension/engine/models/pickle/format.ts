import type { ModelFormat } from "../format.js";
import { readPickledModel } from "../sklearn/estimator.js";
import { openPickle } from "./open.js";

/** Protocols 0 and 1 have no prefix, and start with a class, a dict, a list or a tuple. */
const UNMARKED = /^(\(*c[\w.]+\n[\w.]+\n(p\d+\n|q[^ -~]|\()|\(+[dlV].*\n?p\d+\n|\(*[\]}]q[^ -~])/;

export const PICKLE: ModelFormat = {
  bytes: {
    recognises: (head) =>
      (head[0] === "\x80" && head[1] <= "\x08") || UNMARKED.test(head.slice(0, 512)),
    read: (content, file, options) => readPickledModel(openPickle(content, file), options),
  },
};
