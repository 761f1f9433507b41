#!/usr/bin/env node
// The process: signals in, an exit status out.
import { constants } from "node:os";
import { CommanderError } from "commander";
import { InputError } from "../engine/index.js";
import { isClosedPipe } from "./destination.js";
import { tell } from "./messages.js";
import { createProgram } from "./program.js";

const OUR_FAULT = 1;
const BAD_INPUT = 2;

function report(error: unknown): number {
  if (isClosedPipe(error)) return 0;
  // Commander has already printed the help, the version or its message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
  if (error instanceof InputError) {
    tell("error", error.message);
    return BAD_INPUT;
  }
  console.error("ShapLens failed, and the fault is not in your input.\n", error);
  return OUR_FAULT;
}

const cancellation = new AbortController();
let cancelledStatus: number | undefined;
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
  // Only once, so that a second Ctrl-C ends the process whatever it is doing.
  process.once(signal, () => {
    cancelledStatus = 128 + constants.signals[signal];
    cancellation.abort();
  });
}

// A failed write of the result reaches its own callback. Unheard, the event would be a crash.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

try {
  await createProgram(cancellation.signal).parseAsync();
} catch (error) {
  // Only a cancelled run exits at once. Any other lets its output drain.
  if (cancelledStatus !== undefined) process.exit(cancelledStatus);
  process.exitCode = report(error);
}
