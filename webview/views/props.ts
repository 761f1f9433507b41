import type { Subject } from "../../extension/engine/views/data.js";

export interface ViewProps<Data> {
  subject: Subject;
  data: Data;
  output: number;
  asTable: boolean;
}
