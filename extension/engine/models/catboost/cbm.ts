// CatBoost's binary file: "CBM1", a FlatBuffers core behind its length, then the CTR tables.

import { FlatTable } from "../../flatbuffer.js";
import { quote, quoteSome } from "../../tables/messages.js";
import { checkCount, damagedModel, truncatedModel, unsupportedModel } from "../faults.js";
import { Fields } from "../fields.js";
import { readCtrs } from "./cbm-ctrs.js";
import { readTrees } from "./cbm-trees.js";
import { CAT_FEATURE, CORE, FLOAT_FEATURE, KEY_VALUE, ONE_HOT, TREES } from "./schema.js";
import {
  type FloatFeature,
  NAN_TREATMENTS,
  type StoredFeature,
  type StoredModel,
  WITHOUT_TEXT,
} from "./stored.js";

/** The slip of spelling is CatBoost's. */
const FORMAT_VERSION = "FlabuffersModel_v1";
const CTR_PART = "static_provider_v1";

/** The pieces that follow one another in the file, each behind its length. */
class Pieces {
  private at = "CBM1".length;

  constructor(
    private readonly content: Buffer,
    private readonly file: string,
  ) {}

  size(name: string): number {
    const short = this.take(4, name).readUInt32LE();
    return short < 0xffffffff ? short : Number(this.take(8, name).readBigUInt64LE());
  }

  table(name: string): FlatTable {
    return FlatTable.root(this.take(this.size(name), name), name, (problem) =>
      damagedModel(this.file, problem),
    );
  }

  private take(size: number, name: string): Buffer {
    if (size > this.content.length - this.at) throw truncatedModel(this.file, `inside ${name}`);
    this.at += size;
    return this.content.subarray(this.at - size, this.at);
  }
}

export function parseCbm(content: Buffer, file: string): StoredModel {
  const pieces = new Pieces(content, file);
  const core = pieces.table("the model");
  const version = core.string(CORE.formatVersion);
  if (version !== FORMAT_VERSION) throw unknownPart(file, `the format version ${quote(version)}`);
  const model = core.table(CORE.trees, "the list of trees");
  const idle = readIdleFeatures(model, file);
  const outputCount = checkCount(file, "outputs", model.int(TREES.dimension));

  const tables: FlatTable[] = [];
  for (const part of core.strings(CORE.partIds)) {
    // Such a part serves text or embedding features, and they have proved to be unused.
    if (idle.length > 0 && /^(text|embed)/.test(part)) break;
    if (part !== CTR_PART) throw unknownPart(file, `the part ${quote(part)}`);
    const count = pieces.size("the CTR tables");
    while (tables.length < count) tables.push(pieces.table(`CTR table ${tables.length}`));
  }

  const info = core
    .tables(CORE.info, "metadata entry")
    .map((entry) => [entry.string(KEY_VALUE.key), entry.string(KEY_VALUE.value)]);
  const biases = Array.from(model.numbers(TREES.biases, Float64Array));
  const loneBias = model.double(TREES.loneBias);
  return {
    file,
    encoding: "cbm",
    info: new Fields(Object.fromEntries(info), file, "metadata"),
    outputCount,
    floats: model.tables(TREES.floatFeatures, "float feature").map(readFloatFeature),
    categoricals: model.tables(TREES.catFeatures, "categorical feature").map(readFeature),
    idle,
    oneHots: model.tables(TREES.oneHotFeatures, "one-hot feature").map((feature) => ({
      index: feature.int(ONE_HOT.index, -1),
      hashes: feature.numbers(ONE_HOT.values, Int32Array),
    })),
    ctrs: readCtrs(model.tables(TREES.ctrFeatures, "CTR"), tables, file),
    trees: readTrees(model, outputCount, file),
    scale: model.double(TREES.scale, 1),
    bias: biases.length > 0 ? biases : new Array(outputCount).fill(loneBias),
    warnings: [],
  };
}

function unknownPart(file: string, what: string): Error {
  const remedy = 'If the file is intact, save it with format="json".';
  return unsupportedModel(file, `a CatBoost model with ${what}`, remedy);
}

function readFeature(feature: FlatTable): StoredFeature {
  return {
    name: feature.string(CAT_FEATURE.name),
    index: feature.int(CAT_FEATURE.index, -1),
    position: feature.int(CAT_FEATURE.flatIndex, -1),
  };
}

function readFloatFeature(feature: FlatTable): FloatFeature {
  const treatment = NAN_TREATMENTS[feature.byte(FLOAT_FEATURE.nanTreatment)];
  if (!treatment) throw feature.fault("has an unknown rule for missing values");
  return {
    name: feature.string(FLOAT_FEATURE.name),
    index: feature.int(FLOAT_FEATURE.index, -1),
    position: feature.int(FLOAT_FEATURE.flatIndex, -1),
    borders: feature.numbers(FLOAT_FEATURE.borders, Float32Array),
    missingIsAbove: feature.byte(FLOAT_FEATURE.hasNans) !== 0 && treatment === "AsTrue",
  };
}

/** Trees see text and embeddings only through estimated features. */
function readIdleFeatures(model: FlatTable, file: string): StoredFeature[] {
  const kinds = Object.entries({ text: TREES.textFeatures, embedding: TREES.embeddingFeatures })
    .map(([kind, field]) => ({ kind, found: model.tables(field, `${kind} feature`) }))
    .map(({ kind, found }) => ({ kind, features: found.map(readFeature) }));
  if (model.tables(TREES.estimatedFeatures, "estimated feature").length === 0) {
    return kinds.flatMap(({ features }) => features);
  }
  const named = kinds
    .filter(({ features }) => features.length > 0)
    .map(({ kind, features }) => {
      const names = features.map(({ name, position }) => name || String(position));
      return `${kind} features (${quoteSome(names)})`;
    });
  throw unsupportedModel(
    file,
    `a CatBoost model with ${named.join(" and ") || "estimated features"}`,
    WITHOUT_TEXT,
  );
}
