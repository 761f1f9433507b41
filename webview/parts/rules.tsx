import { formatCount, INDEX_NAMES } from "../../extension/engine/format.js";
import type { Subject } from "../../extension/engine/views/data.js";
import type { Select, Selection } from "../selection.js";
import { Picker } from "./picker.js";

type Rules = Selection["rules"];

const GAME_NAMES = { "path-dependent": "Path-dependent", interventional: "Interventional" };

function indicesOf({ treeCount }: Subject): Required<Rules>["index"][] {
  return treeCount > 0 ? ["shapley", "banzhaf", "k-sii", "fsi"] : ["shapley", "banzhaf"];
}

/** What was chosen may have been for another model. */
export function rulesFor(subject: Subject, { game, index }: Rules): Required<Rules> {
  return {
    game: subject.games.find((one) => one === game) ?? subject.games[0],
    index: indicesOf(subject).find((one) => one === index) ?? "shapley",
  };
}

export function RulePickers({
  subject,
  rules,
  select,
}: {
  subject: Subject;
  rules: Rules;
  select: Select;
}) {
  return (
    <>
      {subject.games.length > 1 && (
        <Picker
          label="Game"
          title="What stands in for an unknown feature: the training rows that took each branch, or rows of this table"
          value={rules.game}
          choices={subject.games.map((game) => [game, GAME_NAMES[game]])}
          onChoose={(game) => select({ rules: { ...rules, game } })}
        />
      )}
      <Picker
        label="Index"
        title="How credit is shared. k-SII and Faithful Shapley change only the terms."
        value={rules.index}
        choices={indicesOf(subject).map((index) => [index, INDEX_NAMES[index]])}
        onChoose={(index) => select({ rules: { ...rules, index } })}
      />
    </>
  );
}

export function RefitsButton({ refits, onClick }: Pick<Selection, "refits"> & { onClick(): void }) {
  const names = refits?.map(({ name }) => name).join(", ");
  return (
    <button
      type="button"
      class="button"
      title={
        names ??
        "Choose two or more models trained again, as on other folds, to see how the values vary"
      }
      onClick={onClick}
    >
      {refits ? formatCount(refits.length, "Refit") : "Refits"}
      {"\u2026"}
    </button>
  );
}
