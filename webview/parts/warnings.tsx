import { useState } from "preact/hooks";
import type { Act } from "../source.js";
import { Icon } from "./icon.js";
import { asksForLayout } from "./layout.js";
import { Message } from "./message.js";

/** About four lines. More would push the charts out of sight. */
const MOST_CHARACTERS = 500;

/** A warning's first sentence says what happened, and the rest why or what to do. */
function splitWarning(warning: string): [fact: string, advice: string] {
  const fact = /^(?:"[^"]*"|[^"])*?\.(?= )/.exec(warning)?.[0] ?? warning;
  return [fact, warning.slice(fact.length)];
}

/** Every warning is always in sight. Only the advice folds away. */
export function Warnings({ warnings, act }: { warnings: readonly string[]; act?: Act }) {
  const [isUnfolded, setUnfolded] = useState(false);
  if (warnings.length === 0) return null;
  const parts = warnings.map(splitWarning);
  const folds =
    warnings.length > 1 &&
    warnings.join("").length > MOST_CHARACTERS &&
    parts.some(([, advice]) => advice);
  return (
    <div class="warnings">
      <ul aria-label="Warnings">
        {parts.map(([fact, advice], place) => (
          <li key={place}>
            <Icon name="warning" />
            <p>
              <Message text={fact} />
              {(isUnfolded || !folds) && (
                <span class="quiet">
                  <Message text={advice} />
                </span>
              )}{" "}
              {asksForLayout(warnings[place]) && act && (
                <button type="button" class="link" onClick={() => act("chooseLayout")}>
                  Set Table Layout
                </button>
              )}
            </p>
          </li>
        ))}
      </ul>
      {folds && (
        <button
          type="button"
          class="link"
          aria-expanded={isUnfolded}
          onClick={() => setUnfolded(!isUnfolded)}
        >
          {isUnfolded ? "Hide details" : "Show details"}
        </button>
      )}
    </div>
  );
}

/** What has become of a notebook's variables since they were read. */
export function Notice({
  text,
  offersReading,
  act,
}: {
  text: string;
  offersReading: boolean;
  act: Act;
}) {
  return (
    <p class="notice" role="status">
      {text}{" "}
      {offersReading && (
        <button type="button" class="link" onClick={() => act("readAgain")}>
          Read Again
        </button>
      )}
    </p>
  );
}
