import type { ComponentChildren } from "preact";
import { describeMethod } from "../../extension/engine/format.js";
import type { Method } from "../../extension/engine/questions/results.js";

const OF_MODELS = "These values describe what the model does, not what causes the outcome.";

interface Props {
  method?: Method;
  caution?: string;
  children?: ComponentChildren;
}

export function Footer({ method, caution = OF_MODELS, children }: Props) {
  return (
    <footer>
      {caution}
      {method && ` Method: ${describeMethod(method)}.`} {children}
    </footer>
  );
}
