import { pickleOf } from "../pickles.js";
import type { PastLimit } from "./sample.js";

const IN_ITSELF = "csklearn.pipeline\nPipeline\n)\x81q\0}Vsteps\n]Va\nh\0\x86asb";

export const PAST_LIMITS: PastLimit[] = [
  { name: "Pipeline: its own step", role: "model", make: () => pickleOf(IN_ITSELF) },
  {
    name: "Pipeline: its own step, in a list",
    role: "model",
    make: () => pickleOf("]", IN_ITSELF, "a"),
  },
];
