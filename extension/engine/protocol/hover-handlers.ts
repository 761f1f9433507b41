import { cellCard } from "../hovers/cell-card.js";
import { Documents } from "../hovers/documents.js";
import { featureCard, findFeature } from "../hovers/feature-card.js";
import { modelCard } from "../hovers/model-card.js";
import { indexedRowCard } from "../hovers/row-card.js";
import { type Case, caseOf } from "../hovers/sampled.js";
import { tintOf } from "../hovers/tint.js";
import type { WorkOptions } from "../work.js";
import type { DocumentSource, HoverResults } from "./hover-requests.js";
import type { HandlersOf } from "./server.js";
import type { About, Shelf } from "./shelf.js";

export function hoverHandlers(shelf: Shelf): HandlersOf<HoverResults> {
  const documents = new Documents();

  async function openDocument(
    params: Omit<About, "table"> & { document: DocumentSource },
    work: WorkOptions,
  ) {
    const { value: model } = await shelf.model(params.model);
    const text = await documents.read(params.document, model);
    work.signal?.throwIfAborted();
    return text && { text, subject: caseOf(model, text.table, { ...params.options, ...work }) };
  }

  async function open(params: About, work: WorkOptions): Promise<Case> {
    const { model, table, options } = await shelf.open(params, work);
    return caseOf(model, table, options);
  }

  return {
    "document/sync": async ({ key, version, change }) => documents.sync(key, version, change),
    async "document/close"({ key }) {
      documents.close(key);
      return null;
    },
    async "hover/cell"(params, work) {
      const opened = await openDocument(params, work);
      return opened ? cellCard(opened.subject, opened.text, params) : null;
    },
    async "hover/tint"(params, work) {
      const opened = await openDocument(params, work);
      return opened ? tintOf(opened.subject, opened.text, params) : null;
    },
    async "hover/model"({ table, ...params }, work) {
      const { value: model } = await shelf.model(params.model);
      return modelCard(model, table && (await open({ ...params, table }, work)), params);
    },
    async "hover/feature"({ table, ...params }, work) {
      const { value: model } = await shelf.model(params.model);
      // Most strings in a program are no feature, and should not cost the reading of a table.
      if (model.hasFeatureNames && findFeature(model, undefined, params.feature) < 0) return null;
      return featureCard(model, table && (await open({ ...params, table }, work)), params);
    },
    "hover/row": async (params, work) => indexedRowCard(await open(params, work), params),
  };
}
