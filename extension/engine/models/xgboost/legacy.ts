// XGBoost's binary files, written through 3.0: C structs as they lay in memory, little-endian. They
// are read into the structure of its JSON files.
import { damagedModel, truncatedModel } from "../faults.js";
import { isRecord, parseJson } from "../json.js";
import { readLegacyBooster } from "./legacy-booster.js";
import { LegacyBytes } from "./legacy-bytes.js";
import { isAtLeast } from "./objective.js";

export const LEGACY_ENCODING = "legacy binary";

const PREFIX = "binf";
/** Starts a memory snapshot, in which the training configuration follows the model as JSON. */
const SNAPSHOT = "CONFIG-offset:";
const LEARNER_BYTES = 136;
const MOST_ATTRIBUTES = 100_000;
/** Without a prefix, a file shows by the names of its objective and booster, after their lengths. */
const UNPREFIXED = new RegExp(
  String.raw`^.{${LEARNER_BYTES}}[\x01-\x3f]\0{7}[\w:-]{1,63}(\x06\0{7}gbtree|\x04\0{7}dart|\x08\0{7}gblinear)`,
  "s",
);

export function isLegacy(head: string): boolean {
  const hasPrefix = head.startsWith(PREFIX) && head.slice(0, 32).includes("\0");
  return hasPrefix || head.startsWith(SNAPSHOT) || UNPREFIXED.test(head);
}

export function startsAsLegacy(content: Buffer): boolean {
  return isLegacy(content.toString("latin1", 0, 512));
}

export function parseLegacy(content: Buffer, file: string): unknown {
  const bytes = new LegacyBytes(content, file);
  if (!bytes.skip(SNAPSHOT)) return readModel(bytes);
  const stored = bytes.block(bytes.count(1, "the model"), "the model");
  const model = readModel(new LegacyBytes(stored, file));
  const text = bytes.restAsText("the configuration");
  if (!text) throw truncatedModel(file, "before the configuration");
  const configuration = parseJson(text, file, "the configuration");
  if (!isRecord(configuration)) throw damagedModel(file, "its configuration is not a JSON object");
  // Only the configuration has the third number of the version.
  const { version } = configuration;
  const agrees = Array.isArray(version) && model.version.every((part, i) => part === version[i]);
  return { Model: agrees ? { ...model, version } : model, Config: configuration };
}

function readModel(bytes: LegacyBytes) {
  bytes.skip(PREFIX);
  const header = bytes.block(LEARNER_BYTES, "the header");
  // Fields that a release did not have yet were reserved, and zero.
  const version = [header.readUInt32LE(20), header.readUInt32LE(24)];
  const parameters = {
    base_score: String(header.readFloatLE(0)),
    num_feature: header.readUInt32LE(4),
    num_class: header.readInt32LE(8),
    num_target: (isAtLeast(version, [1, 6]) && header.readUInt32LE(28)) || 1,
  };
  const name = bytes.text("the objective's name");
  const booster = readLegacyBooster(bytes, version);
  const attributes = header.readInt32LE(12) === 0 ? {} : readAttributes(bytes);
  const settings =
    attributes.objective && parseJson(attributes.objective, bytes.file, "the objective");
  return {
    version,
    learner: {
      attributes,
      gradient_booster: booster,
      learner_model_param: parameters,
      // Through 0.81, objectives that ran on a GPU had names of their own.
      objective: { ...(isRecord(settings) && settings), name: name.replace(/^gpu:/, "") },
    },
  };
}

function readAttributes(bytes: LegacyBytes): Record<string, string> {
  const what = "the attributes";
  const length = bytes.count(16, what, MOST_ATTRIBUTES);
  return Object.fromEntries(Array.from({ length }, () => [bytes.text(what), bytes.text(what)]));
}
