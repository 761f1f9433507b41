// The engine's messages name options as the library and the command line do.
import { flagOf } from "../engine/format.js";

const SETTINGS = ["threads", "precision"];
/** The panel's table layout stands for the first three, and the last is Node's. */
const NOT_COMMAND_LINE_ONLY = ["--sheet", "--no-header", "--target", "--max-old-space-size"];
/** Remedies that the panel's pickers offer. */
const PICKED: [RegExp, string][] = [
  [/Say with --class which label/g, "Choose under Class which label"],
  [/Use --method sage\b/g, "Ask \u201cWhat does the model rely on?\u201d"],
  [/Use --method shapley-effects\b/g, "Ask \u201cWhat makes the predictions differ?\u201d"],
];

/** Says so where a remedy needs an option that the editor lacks. */
export function inEditorTerms(message: string): string {
  const picked = PICKED.reduce((text, [flag, words]) => text.replace(flag, words), message);
  const text = picked.replace(/\b([Tt]he) option "([a-z][A-Za-z]*)"/g, (_, the, option) =>
    SETTINGS.includes(option) ? `${the} setting "shaplens.${option}"` : flagOf(option),
  );
  const flags = [...new Set(text.match(/(?<=^| )--[a-z][a-z-]*/g))].filter(
    (flag) => !NOT_COMMAND_LINE_ONLY.includes(flag),
  );
  if (flags.length === 0 || text.includes("In a terminal")) return text;
  const are = flags.length === 1 ? "is" : "are";
  return `${text} (${flags.join(" and ")} ${are} on the shaplens command line, not in this panel.)`;
}
