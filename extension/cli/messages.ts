// What goes to standard error, in the command line's own terms.
import { flagOf } from "../engine/format.js";
import { clearProgress } from "./progress.js";
import { printable } from "./views/text.js";

/** The engine names options as the library does, such as `The option "tableMemory"`. */
function withFlags(message: string): string {
  return message
    .replace(/\b[Tt]he option "([a-z][A-Za-z]*)"/g, (_, option) => flagOf(option))
    .replace(/\b[Tt]he (method|index) "([a-z-]+)"/g, "--$1 $2")
    .replace(/ with "top"\.$/, " with --top.");
}

export function tell(kind: "error" | "warning" | "note", ...messages: readonly string[]): void {
  for (const message of messages) {
    clearProgress();
    process.stderr.write(`${kind}: ${printable(withFlags(message))}\n`);
  }
}
