// A stored result. It needs no engine, and so shows only the rows that were kept.
import type { ComponentChildren } from "preact";
import { useErrorBoundary, useMemo } from "preact/hooks";
import { firstPlace } from "../extension/engine/charts/figures/first.js";
import { cautionsAbout } from "../extension/engine/format.js";
import type { StoredSnapshot } from "../extension/engine/protocol/panel.js";
import type { Snapshot } from "../extension/engine/views/data.js";
import { DRIFT_CAUTION } from "../extension/engine/views/drift-words.js";
import { sampledPart } from "../extension/engine/views/join.js";
import type { Results, Sharing } from "./board.js";
import { Dashboard } from "./dashboard.js";
import { DOWNLOADING } from "./export.js";
import { Footer } from "./parts/footer.js";
import { Header, OutputPicker } from "./parts/header.js";
import { Failure } from "./parts/job-status.js";
import { Warnings } from "./parts/warnings.js";
import { type Remembered, useSelection } from "./selection.js";
import { finished } from "./use-answer.js";

interface Props extends Remembered {
  names: StoredSnapshot["names"];
  /** An error, where it could not be opened. */
  snapshot: Snapshot | Error;
  /** Within a notebook's page, and not the whole of one. */
  isCompact?: boolean;
  buttons?: ComponentChildren;
  /** Default: pictures are downloaded, except within a notebook. */
  sharing?: Sharing;
}

function resultsOf({ explained, ranking, terms, losses, confirmation, drift }: Snapshot): Results {
  return {
    losses: losses && finished({ losses }),
    confirmation: confirmation && finished({ confirmation }),
    drift: drift && finished(drift),
    row: explained && finished(explained),
    rows: ranking && finished({ explained: explained && sampledPart(explained), ranking }),
    otherRow: explained && explained.rows.length > 1 ? finished(explained) : undefined,
    pairs: terms?.order === 2 ? finished(terms) : undefined,
    terms: terms && finished(terms),
    storedRows: explained && Int32Array.from(new Set(explained.rows)).sort(),
  };
}

function Opened({
  names,
  snapshot,
  isCompact,
  buttons,
  sharing = isCompact ? undefined : DOWNLOADING,
  firstSelection,
  onSelect,
  focus,
}: Props & { snapshot: Snapshot }) {
  const { heading, explained, ranking, terms, drift, output, top } = snapshot;
  const results = useMemo(() => resultsOf(snapshot), [snapshot]);
  const row = explained?.rows[firstPlace(explained.rows)] ?? 0;
  const [chosen, select] = useSelection(heading, {
    firstSelection: { output, row, ...firstSelection },
    onSelect,
    focus,
  });
  const selection = explained?.rows.includes(chosen.row) ? chosen : { ...chosen, row };
  const method = (explained ?? ranking ?? terms ?? drift)?.method;
  return (
    <>
      <Header heading={heading} model={names.model} table={names.table} isPart={isCompact}>
        {isCompact && <OutputPicker {...{ heading, selection, select }} />}
        {buttons}
      </Header>
      <Warnings warnings={[...(method ? cautionsAbout(method) : []), ...heading.warnings]} />
      <Dashboard {...{ heading, results, selection, select, top, isCompact, sharing }} />
      <Footer method={method} caution={drift && DRIFT_CAUTION} />
    </>
  );
}

export function Stored(props: Props) {
  const { snapshot, isCompact } = props;
  const [fault] = useErrorBoundary();
  const Page = isCompact ? "div" : "main";
  return (
    <Page class={isCompact ? "shaplens compact" : "shaplens"}>
      {snapshot instanceof Error || fault ? (
        <div class="card">
          <Failure
            message={
              snapshot instanceof Error
                ? snapshot.message
                : "The stored explanation is damaged. Compute it again."
            }
          />
        </div>
      ) : (
        <Opened {...props} snapshot={snapshot} />
      )}
    </Page>
  );
}
