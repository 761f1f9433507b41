// A workbook's list of sheets, and what their cells refer to.
import { posix } from "node:path";
import { InputError } from "../../errors.js";
import type { Content } from "../content.js";
import type { Archive } from "../zip.js";
import { readDateStyles } from "./dates.js";
import { readSharedStrings, withoutEscapes } from "./strings.js";
import { attribute, badWorkbook, readXml } from "./xml.js";

export interface Sheet {
  readonly name: string;
  readonly isVisible: boolean;
  /** Absent for a sheet that is only a chart. */
  readonly open?: () => Content;
}

export interface Workbook {
  readonly file: string;
  readonly sheets: readonly Sheet[];
  readonly strings: readonly string[];
  readonly dateStyles: readonly boolean[];
  readonly startsIn1904: boolean;
  /** Set by libraries that write formulas without working them out. */
  readonly awaitsCalculation: boolean;
}

interface Relation {
  readonly id: string | undefined;
  readonly type: string;
  readonly path: string;
}

const isOn = (flag: string | undefined) => flag === "1" || flag === "true";

export async function readWorkbook(archive: Archive, file: string): Promise<Workbook> {
  const open = (path: string) => {
    const part = archive.get(path.toLowerCase());
    if (!part) throw badWorkbook(file, `its part ${JSON.stringify(path)} is missing`);
    return part();
  };
  const main = (await readRelations(open, "")).find(({ type }) => type === "officeDocument")?.path;
  if (!main || !/workbook[^/]*\.xml$/i.test(main)) {
    const what = main?.endsWith(".bin")
      ? "a binary Excel workbook (.xlsb)"
      : "a document, not a workbook";
    throw new InputError("damaged-table", `${file} is ${what}. Save the table as .xlsx or CSV.`);
  }
  const relations = await readRelations(open, main);
  const byId = new Map(relations.map((relation) => [relation.id, relation]));
  const sheets: Sheet[] = [];
  let [startsIn1904, awaitsCalculation] = [false, false];
  await readXml(open(main), {
    open(tag, attributes) {
      if (tag === "workbookPr") startsIn1904 ||= isOn(attribute(attributes, "date1904"));
      if (tag === "calcPr") awaitsCalculation = isOn(attribute(attributes, "fullCalcOnLoad"));
      if (tag !== "sheet") return;
      const relation = byId.get(attribute(attributes, "id"));
      if (!relation) throw badWorkbook(file, "a sheet is listed but not there");
      sheets.push({
        name: withoutEscapes(attribute(attributes, "name") ?? ""),
        isVisible: (attribute(attributes, "state") ?? "visible") === "visible",
        open: relation.type === "worksheet" ? () => open(relation.path) : undefined,
      });
    },
  });
  const optional = async <Item>(wanted: string, read: (part: Content) => Promise<Item[]>) => {
    const path = relations.find(({ type }) => type === wanted)?.path;
    return path && archive.has(path.toLowerCase()) ? read(open(path)) : [];
  };
  const strings = await optional("sharedStrings", readSharedStrings);
  const dateStyles = await optional("styles", readDateStyles);
  return { file, sheets, strings, dateStyles, startsIn1904, awaitsCalculation };
}

async function readRelations(open: (path: string) => Content, owner: string): Promise<Relation[]> {
  const folder = posix.dirname(owner);
  const relations: Relation[] = [];
  await readXml(open(posix.join(folder, "_rels", `${posix.basename(owner)}.rels`)), {
    open(tag, attributes) {
      if (tag !== "Relationship") return;
      const target = attribute(attributes, "Target") ?? "";
      relations.push({
        id: attribute(attributes, "Id"),
        type: posix.basename(attribute(attributes, "Type") ?? ""),
        path: target.startsWith("/") ? target.slice(1) : posix.join(folder, target),
      });
    },
  });
  return relations;
}
