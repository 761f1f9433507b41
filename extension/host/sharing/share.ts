import type { Share } from "../../engine/protocol/panel.js";
import type { Inputs } from "../inputs/inputs.js";
import type { Services } from "../services.js";

export async function share(_services: Services, _inputs: Inputs, _share: Share): Promise<void> {}
