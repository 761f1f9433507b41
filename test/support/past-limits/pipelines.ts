import type { PastLimit } from "./sample.js";

export const PAST_LIMITS: PastLimit[] = [
  {
    name: "Pipeline: its own first step",
    role: "model",
    make: () =>
      Buffer.from(
        "\x80\x02csklearn.pipeline\nPipeline\n)\x81q\0}Vsteps\n]Va\nh\0\x86asb.",
        "latin1",
      ),
  },
];
