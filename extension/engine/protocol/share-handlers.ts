import type { HandlersOf } from "./server.js";
import type { ShareResults } from "./share-requests.js";
import type { Shelf } from "./shelf.js";

export function shareHandlers(_shelf: Shelf): HandlersOf<ShareResults> {
  return {};
}
