import type { HoverResults } from "./hover-requests.js";
import type { HandlersOf } from "./server.js";
import type { Shelf } from "./shelf.js";

export function hoverHandlers(_shelf: Shelf): HandlersOf<HoverResults> {
  return {};
}
