/** How a row's margins become its predictions. */
export type Link = { readonly kind: "identity" };

/** Both arrays are laid out as [output][row]. */
export function applyLink(link: Link, margin: Float64Array, _outputCount: number): Float64Array {
  switch (link.kind) {
    case "identity":
      return margin.slice();
  }
}
