// A model explained on a table, by an engine that answers as the user looks around.
import { useMemo } from "preact/hooks";
import type { Files } from "../extension/engine/protocol/panel.js";
import type { Heading } from "../extension/engine/views/data.js";
import { Dashboard } from "./dashboard.js";
import { Footer } from "./parts/footer.js";
import { Header, LayoutLink, TableButton } from "./parts/header.js";
import { JobStatus } from "./parts/job-status.js";
import { Notice, Warnings } from "./parts/warnings.js";
import { type Remembered, type Selection, useSelection } from "./selection.js";
import type { Source } from "./source.js";
import { useAnswer, useRows } from "./use-answer.js";

interface CardsProps {
  source: Source;
  heading: Heading;
  selection: Selection;
  select(change: Partial<Selection>): void;
}

function LiveCards({ source, heading, selection, select }: CardsProps) {
  const { act } = source;
  const row = useAnswer(source, { view: "row", row: selection.row });
  const rows = useRows(source);
  const isLinear = heading.treeCount === 0;
  // Pairs take the longest, and would hold up the first plots.
  const isTime = !isLinear && rows.state !== "working";
  const terms = useAnswer(source, isTime ? { view: "terms", order: 2 } : undefined);
  const isSampled = rows.answer && rows.answer.total < heading.rowCount;
  return (
    <>
      <Dashboard
        {...{ heading, selection, select, act }}
        results={{ row, rows, terms: isLinear ? undefined : terms }}
      />
      <Footer method={(rows.answer?.explained ?? row.answer)?.method}>
        {isLinear && "A linear model adds up its features, so no two work together. "}
        {isSampled && (
          <button type="button" class="link" onClick={() => act("openSettings")}>
            Change how many rows are sampled
          </button>
        )}
      </Footer>
    </>
  );
}

export function Live({
  source,
  files,
  ...remembered
}: { source: Source; files: Files } & Remembered) {
  const { act } = source;
  const job = useAnswer(source, { view: "subject" });
  const subject = job.answer;
  const heading = useMemo(
    () => subject && { ...subject, featureCount: subject.features.length },
    [subject],
  );
  const [selection, select] = useSelection(heading, remembered);
  return (
    <main class="shaplens">
      <Header
        {...{ heading, selection, select }}
        model={files.model.name}
        table={<TableButton name={files.table.name} act={act} />}
        moreFacts={<LayoutLink layout={files.layout} act={act} follows={!!heading} />}
      />
      {files.notice && <Notice {...files.notice} act={act} />}
      {heading ? (
        <>
          <Warnings warnings={heading.warnings} act={act} />
          <LiveCards {...{ source, heading, selection, select }} />
        </>
      ) : (
        <div class="card">
          <JobStatus job={job} act={act} doing={`Reading ${files.table.name}`} offersTables />
        </div>
      )}
    </main>
  );
}
