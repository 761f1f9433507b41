import { readdirSync } from "node:fs";

/** A file that is past one of the limits. Tests check the refusal, and the benchmark its cost. */
export interface PastLimit {
  readonly name: string;
  readonly role: "model" | "table";
  make(): Buffer;
}

/** What every other file of this folder exports. */
export async function pastLimits(): Promise<PastLimit[]> {
  const folder = new URL(".", import.meta.url);
  const names = readdirSync(folder).filter((name) => name !== "sample.ts");
  const modules = await Promise.all(names.map((name) => import(new URL(name, folder).href)));
  return modules.flatMap(({ PAST_LIMITS }) => PAST_LIMITS);
}
