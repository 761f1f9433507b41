// The library as users get it: the built bundle, with the types of its source.
import type * as Library from "../../extension/engine/index.js";

export const shaplens: typeof Library = await import(
  new URL("../../dist/index.js", import.meta.url).href
);
