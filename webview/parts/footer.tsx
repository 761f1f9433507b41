import type { ComponentChildren } from "preact";
import { describeMethod } from "../../extension/engine/format.js";
import type { Method } from "../../extension/engine/questions/results.js";

export function Footer({ method, children }: { method?: Method; children?: ComponentChildren }) {
  return (
    <footer>
      These values describe what the model does, not what causes the outcome.
      {method && ` Method: ${describeMethod(method)}.`} {children}
    </footer>
  );
}
