// The numbers of the fields in a .cbm file's FlatBuffers tables.
export const CORE = { formatVersion: 0, trees: 1, info: 2, partIds: 3 };
export const KEY_VALUE = { key: 0, value: 1 };

export const TREES = {
  dimension: 0,
  splits: 1,
  sizes: 2,
  starts: 3,
  catFeatures: 4,
  floatFeatures: 5,
  oneHotFeatures: 6,
  ctrFeatures: 7,
  leafValues: 8,
  leafWeights: 9,
  steps: 10,
  valueStarts: 11,
  textFeatures: 12,
  estimatedFeatures: 13,
  scale: 14,
  loneBias: 15,
  biases: 16,
  embeddingFeatures: 18,
};

export const FLOAT_FEATURE = {
  hasNans: 0,
  index: 1,
  flatIndex: 2,
  borders: 3,
  name: 4,
  nanTreatment: 5,
};
/** Text and embedding features start in the same way. */
export const CAT_FEATURE = { index: 0, flatIndex: 1, name: 2 };
export const ONE_HOT = { index: 0, values: 1 };

export const CTR_FEATURE = { ctr: 0, borders: 1 };
export const CTR = {
  base: 0,
  targetClass: 1,
  priorNumerator: 2,
  priorDenominator: 3,
  shift: 4,
  scale: 5,
};
export const CTR_BASE = { combination: 0, type: 1, classifier: 2 };
export const COMBINATION = { categoricals: 0, floatTests: 1, oneHotTests: 2 };
export const CTR_TABLE = { base: 0, buckets: 1, counts: 2, counterDenominator: 3, classCount: 4 };
