import type { ComponentChildren } from "preact";
import { describeSubject } from "../../extension/engine/charts/captions.js";
import type { Layout } from "../../extension/engine/protocol/panel.js";
import type { Heading } from "../../extension/engine/views/data.js";
import type { Select, Selection } from "../selection.js";
import type { Act } from "../source.js";
import { Icon } from "./icon.js";
import { describeLayout } from "./layout.js";
import { Picker } from "./picker.js";

export function TableButton({ name, act }: { name: string; act: Act }) {
  return (
    <button
      type="button"
      class="table-name"
      title="Choose another table"
      onClick={() => act("chooseTable")}
    >
      {name}
      <Icon name="down" />
    </button>
  );
}

export function LayoutLink({
  layout,
  act,
  follows,
}: {
  layout: Layout;
  act: Act;
  follows: boolean;
}) {
  const text = describeLayout(layout);
  if (!text) return null;
  return (
    <>
      {follows && " \u00b7 "}
      <button type="button" class="link" onClick={() => act("chooseLayout")}>
        {text}
      </button>
    </>
  );
}

interface Choosing {
  heading: Heading;
  selection: Selection;
  select: Select;
}

export function OutputPicker({ heading, selection, select }: Choosing) {
  if (heading.outputs.length < 2) return null;
  return (
    <Picker
      label="Output"
      value={selection.output}
      choices={heading.outputs.map((name, position) => [position, name])}
      onChoose={(output) => select({ output })}
    />
  );
}

interface Props {
  model: string;
  table: ComponentChildren;
  heading?: Heading;
  moreFacts?: ComponentChildren;
  /** Of a page with a title of its own. */
  isPart?: boolean;
  children?: ComponentChildren;
}

export function Header({ model, table, heading, moreFacts, isPart, children }: Props) {
  const Title = isPart ? "p" : "h1";
  return (
    <header class="masthead">
      <div>
        <Title class="title">
          {model && (
            <>
              {model} <span class="quiet">on</span>{" "}
            </>
          )}
          {table}
        </Title>
        <p class="facts">
          {heading && describeSubject(heading)}
          {moreFacts}
        </p>
      </div>
      {children && <div class="toolbar">{children}</div>}
    </header>
  );
}
