// A model without names calls its features f0, f1 and so on. The table's header says more.
import type { Overview, Subject, Waterfalls } from "../extension/engine/views/data.js";

function renamer({ features, columns }: Subject): (name: string) => string {
  const byFeature = new Map(columns?.map((column, at) => [features[at], column]));
  return (name) => byFeature.get(name) ?? name;
}

export function waterfallsByColumn(subject: Subject, data: Waterfalls): Waterfalls {
  const rename = renamer(subject);
  const byOutput = data.byOutput.map((waterfall) => ({
    ...waterfall,
    contributions: waterfall.contributions.map((one) => ({ ...one, feature: rename(one.feature) })),
    steps: waterfall.steps.map((step) => ({ ...step, name: rename(step.name) })),
  }));
  return { ...data, byOutput };
}

export function overviewByColumn(subject: Subject, data: Overview): Overview {
  const rename = renamer(subject);
  const byOutput = data.byOutput.map(({ ranking, swarms }) => ({
    ranking,
    swarms: swarms.map(({ feature, ...swarm }) => ({
      ...swarm,
      feature: { ...feature, name: rename(feature.name) },
    })),
  }));
  return { ...data, byOutput };
}
