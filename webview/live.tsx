// A model explained on a table, by an engine that answers as the user looks around.
import { useMemo } from "preact/hooks";
import type { Files } from "../extension/engine/protocol/panel.js";
import type { Heading, Subject } from "../extension/engine/views/data.js";
import { type Engine, editsOf, type Sharing } from "./board.js";
import { otherRowOf } from "./cards/compare.js";
import { Dashboard } from "./dashboard.js";
import { Footer } from "./parts/footer.js";
import { Header, LayoutLink, TableButton } from "./parts/header.js";
import { JobStatus } from "./parts/job-status.js";
import { RefitsButton, RulePickers, rulesFor } from "./parts/rules.js";
import { Notice, Warnings } from "./parts/warnings.js";
import { type Remembered, type Select, type Selection, useSelection } from "./selection.js";
import type { Source } from "./source.js";
import { useAnswer, useRows } from "./use-answer.js";
import { choicesFor, useFindings } from "./use-findings.js";

const headingOf = (subject: Subject): Heading => ({
  ...subject,
  featureCount: subject.features.length,
});

/** For what the user answers. */
const UNFOLLOWED = { signal: new AbortController().signal, onProgress() {} };

interface CardsProps {
  source: Source;
  files: Files;
  subject: Subject;
  heading: Heading;
  selection: Selection;
  select: Select;
}

function useRival({
  source,
  selection,
  select,
}: CardsProps): Pick<Engine, "rival" | "chooseRival"> {
  const { rules } = selection;
  const rival = selection.compared === "models" ? selection.rival : undefined;
  const subject = useAnswer(source, rival && { view: "subject", rival, rules });
  const rows = useRows(source, rival && subject.state === "ready" ? { rival, rules } : undefined);
  const answer = subject.answer &&
    rows.answer && { ...rows.answer, heading: headingOf(subject.answer) };
  const job = subject.state === "ready" ? { ...rows, answer } : { ...subject, answer: undefined };
  async function chooseRival(): Promise<void> {
    const chosen = await source.ask({ view: "rival" }, UNFOLLOWED);
    if (chosen) select({ rival: chosen });
  }
  return { rival: rival && (job as Engine["rival"]), chooseRival };
}

function LiveCards(props: CardsProps) {
  const { source, files, subject, heading, select } = props;
  const { act } = source;
  const rules = rulesFor(subject, props.selection.rules);
  const refits = files.areVariables ? undefined : props.selection.refits;
  const choices = choicesFor(subject, props.selection, files.layout.target);
  const selection = { ...props.selection, rules, refits, ...choices };
  const { order } = selection;
  // One refit can be in an ensemble, but gives no band.
  const banded = { rules, refits: refits?.[1] && refits };
  const edits = editsOf(selection, subject.columns ?? subject.features);

  const row = useAnswer(source, { view: "row", ...banded, row: selection.row });
  const edited = useAnswer(
    source,
    edits.length > 0 ? { view: "row", rules, row: selection.row, edits } : undefined,
  );
  const otherRow = useAnswer(source, {
    view: "row",
    rules,
    row: otherRowOf(selection, heading.rowCount),
  });
  const rows = useRows(source, banded);
  const { ruleList } = heading;
  const hasTerms = heading.treeCount > 0 || ruleList !== undefined;
  const isLinear = !hasTerms && !subject.structure;
  // Terms take the longest, and would hold up the first plots.
  const isTime = hasTerms && rows.state !== "working";
  const pairs = useAnswer(source, isTime ? { view: "terms", rules, order: 2 } : undefined);
  const higher = useAnswer(
    source,
    isTime && order > 2 ? { view: "terms", rules, order } : undefined,
  );
  const terms = hasTerms ? { pairs, terms: order > 2 ? higher : pairs } : {};
  const findings = useFindings(source, selection, rows.state !== "working");

  async function chooseRefits(): Promise<void> {
    const chosen = await source.ask({ view: "refits", refits }, UNFOLLOWED);
    if (chosen) select({ refits: chosen.length > 0 ? chosen : undefined });
  }
  const engine: Engine = {
    tableColumns: subject.tableColumns,
    chooseRefits: files.areVariables ? undefined : chooseRefits,
    ...useRival({ ...props, selection }),
    act,
    modelName: files.model.name,
    edited: edits.length > 0 ? edited : undefined,
  };
  const sharing: Sharing = {
    offers: ["csv", "parquet", "report", "explanation", "python"],
    send: source.share,
  };
  const isFromTable =
    !isLinear && !ruleList && subject.structure !== "spectrum" && rules.game === "interventional";
  const isSampled = rows.answer && rows.answer.total < heading.rowCount;
  return (
    <>
      <Dashboard
        {...{ heading, selection, select, engine, sharing }}
        results={{ row, otherRow, rows, ...terms, ...findings }}
        pickers={
          <>
            <RulePickers {...{ subject, rules, select }} />
            {engine.chooseRefits && <RefitsButton refits={refits} onClick={chooseRefits} />}
          </>
        }
      />
      <Footer method={(rows.answer?.explained ?? row.answer)?.method}>
        {isLinear && "A linear model adds up its features, so no two work together. "}
        {isFromTable && `The background is drawn from ${files.table.name}, with seed 0. `}
        {ruleList && "The background is the rows that the rules were learnt from. "}
        {isSampled && (!subject.structure || (ruleList && !ruleList.band)) && (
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
  const heading = useMemo(() => subject && headingOf(subject), [subject]);
  const [selection, select] = useSelection(heading, remembered);
  return (
    <main class="shaplens">
      <Header
        heading={heading}
        model={files.model.name}
        table={<TableButton name={files.table.name} act={act} />}
        moreFacts={<LayoutLink layout={files.layout} act={act} follows={!!heading} />}
      />
      {files.notice && <Notice {...files.notice} act={act} />}
      {subject && heading ? (
        <>
          <Warnings warnings={heading.warnings} act={act} />
          <LiveCards {...{ source, files, subject, heading, selection, select }} />
        </>
      ) : (
        <div class="card">
          <JobStatus job={job} act={act} doing={`Reading ${files.table.name}`} offersTables />
        </div>
      )}
    </main>
  );
}
