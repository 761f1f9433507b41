/** A file that is past one of the limits. Tests check the refusal, and the benchmark its cost. */
export interface PastLimit {
  readonly name: string;
  readonly role: "model" | "table";
  make(): Buffer;
}
