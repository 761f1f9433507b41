/** Scrolls to the card that a click elsewhere has changed. A notebook's cards are not in the document. */
export function reveal(card: string): void {
  const behavior = matchMedia("(prefers-reduced-motion)").matches ? "instant" : "smooth";
  document
    .querySelector(`main.shaplens .card.${card}`)
    ?.scrollIntoView({ block: "nearest", behavior });
}
