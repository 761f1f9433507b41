import { formatCount } from "../../engine/format.js";
import type { ModelVariable, TableVariable } from "./messages.js";

export const MODEL_ICON = "type-hierarchy";
export const TABLE_ICON = "table";

export function describeModel({ className, featureCount }: ModelVariable): string {
  if (featureCount === null) return className;
  return `${className} \u00b7 ${formatCount(featureCount, "feature")}`;
}

export function describeTable({ className, rowCount, columnCount }: TableVariable): string {
  const shape = [rowCount, columnCount].map((count) => count.toLocaleString("en-US"));
  return `${className} \u00b7 ${shape.join(" \u00d7 ")}`;
}
