// A model explained on a table: the header, and the four views once both files have been read.
import { useState } from "preact/hooks";
import type { Files } from "../extension/engine/protocol/panel.js";
import { Dashboard } from "./dashboard.js";
import { Header } from "./parts/header.js";
import { JobStatus } from "./parts/job-status.js";
import type { Selection, Source } from "./source.js";
import { useAnswer } from "./use-answer.js";

interface Props {
  source: Source;
  files: Files;
  firstSelection: Selection;
  onSelect(selection: Selection): void;
}

export function App({ source, files, firstSelection, onSelect }: Props) {
  const job = useAnswer(source, { view: "subject" });
  const subject = job.answer;
  const [chosen, setChosen] = useState(firstSelection);

  // The choice may have been made when the files were longer.
  const selection = {
    ...chosen,
    row: chosen.row < (subject?.rowCount ?? 0) ? chosen.row : 0,
    output: chosen.output < (subject?.outputs.length ?? 0) ? chosen.output : 0,
  };
  function select(change: Partial<Selection>): void {
    setChosen({ ...selection, ...change });
    onSelect({ ...selection, ...change });
  }

  return (
    <main class="shaplens">
      <Header {...{ source, files, subject }} output={selection.output} select={select} />
      {subject ? (
        <Dashboard {...{ source, subject, selection, select }} />
      ) : (
        <div class="card">
          <JobStatus job={job} source={source} doing={`Reading ${files.table.name}`} offersTables />
        </div>
      )}
    </main>
  );
}
