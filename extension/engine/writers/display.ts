import type { Display, KeptResult } from "../views/kept.js";

export async function displayOf(kept: KeptResult, _options: object): Promise<Display> {
  return { "text/plain": kept.result.question };
}
