import { formatCount } from "../../extension/engine/format.js";
import type { Files } from "../../extension/engine/protocol/panel.js";
import type { Subject } from "../../extension/engine/views/data.js";
import type { Selection, Source } from "../source.js";
import { Icon } from "./icon.js";
import { describeLayout } from "./layout.js";
import { Warnings } from "./warnings.js";

interface Props {
  source: Source;
  files: Files;
  subject?: Subject;
  output: number;
  select(change: Partial<Selection>): void;
}

function facts({ origin, treeCount, features, rowCount }: Subject): string {
  return [
    `${origin.library} ${origin.algorithm}`,
    origin.objective,
    ...(origin.steps?.length ? [`after ${origin.steps.join(", ")}`] : []),
    ...(treeCount > 0 ? [formatCount(treeCount, "tree")] : []),
    formatCount(features.length, "feature"),
    formatCount(rowCount, "row"),
  ].join(" \u00b7 ");
}

export function Header({ source, files, subject, output, select }: Props) {
  const layout = describeLayout(files.layout);
  return (
    <>
      <header class="masthead">
        <div>
          <h1>
            {files.model.name} <span class="quiet">on</span>{" "}
            {source.act ? (
              <button
                type="button"
                class="table-name"
                title="Choose another table"
                onClick={() => source.act?.("chooseTable")}
              >
                {files.table.name}
                <Icon name="down" />
              </button>
            ) : (
              files.table.name
            )}
          </h1>
          <p class="facts">
            {subject && facts(subject)}
            {layout && (
              <>
                {subject && " \u00b7 "}
                <button
                  type="button"
                  class="link"
                  disabled={!source.act}
                  onClick={() => source.act?.("chooseLayout")}
                >
                  {layout}
                </button>
              </>
            )}
          </p>
        </div>
        {subject && subject.outputs.length > 1 && (
          <label class="output-picker">
            Output
            <select
              value={output}
              onChange={({ currentTarget }) => select({ output: Number(currentTarget.value) })}
            >
              {subject.outputs.map((name, position) => (
                <option key={position} value={position}>
                  {name}
                </option>
              ))}
            </select>
          </label>
        )}
      </header>
      {subject && <Warnings warnings={subject.warnings} source={source} />}
    </>
  );
}
