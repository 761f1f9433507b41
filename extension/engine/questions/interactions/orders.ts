import type { Series } from "../../kernels/trees.js";
import { partOf, type WorkOptions } from "../../work.js";
import { hasLowerOrders, isAdditive } from "../indices.js";
import type { Step, Study, Terms } from "../study.js";
import { foldIntoKSii, type Subsets, subsetsOf } from "./k-sii.js";

/** The terms of each order that an index defines, ascending. */
export class Orders {
  private subsets?: Subsets[];

  private constructor(
    readonly lists: readonly { readonly size: number; readonly terms: Terms }[],
  ) {}

  static async list(study: Study, work: WorkOptions): Promise<Orders> {
    const { order } = study.index;
    const lists = [];
    for (let size = hasLowerOrders(study.index) ? 1 : order; size <= order; size++) {
      lists.push({ size, terms: await study.listTerms(size, work) });
    }
    return new Orders(lists);
  }

  get seriesCount(): number {
    return this.lists.reduce((sum, { terms }) => sum + terms.seriesCount, 0);
  }

  /** Only the highest order has a band. */
  async compute(study: Study, step: Step): Promise<Series[]> {
    const { lists } = this;
    const computed: Series[] = [];
    for (const [at, { size, terms }] of lists.entries()) {
      const work = partOf(step.work, at / lists.length, (at + 1) / lists.length);
      const values = await study.compute({ ...step, work }, size, terms);
      computed.push(size === study.index.order ? values : { ...values, halfWidth: undefined });
    }
    const { margin } = computed[0];
    const totals = computed.map(({ total }) => total);
    if (study.index.name !== "k-sii") {
      study.check(step, margin, totals, isAdditive(study.index));
      return computed;
    }
    // These are still Shapley interaction indices, of which only the first order adds up.
    study.check(step, margin, totals.slice(0, 1), true);
    study.check(step, margin, totals, false);
    const outputs = study.game.base.length;
    this.subsets ??= lists
      .slice(1)
      .map(({ size, terms }, at) => subsetsOf(terms, lists[at].terms, size, outputs));
    foldIntoKSii(
      computed.map(({ values }) => values),
      this.subsets,
      step.count,
    );
    return computed;
  }
}
