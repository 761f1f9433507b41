// A figure as a file, on white whatever the theme, since it is going into somebody else's page.
import type { Figure } from "../extension/engine/charts/figures/figure.js";
import { guessedLook, LIGHT } from "../extension/engine/charts/look.js";
import { figurePicture, type Picture } from "../extension/engine/charts/picture.js";
import type { Share } from "../extension/engine/protocol/panel.js";
import type { Sharing } from "./board.js";

const WIDTH = 720;
const PNG_SCALE = 2;

const addressOf = (svg: string) => `data:image/svg+xml;charset=utf-8,${encodeURIComponent(svg)}`;

async function asPng({ svg, width, height }: Picture): Promise<string> {
  const image = Object.assign(new Image(), { src: addressOf(svg) });
  await image.decode();
  const size = { width: PNG_SCALE * width, height: PNG_SCALE * height };
  const canvas = Object.assign(document.createElement("canvas"), size);
  canvas.getContext("2d")?.drawImage(image, 0, 0, size.width, size.height);
  return canvas.toDataURL("image/png").split(",")[1];
}

export async function pictureToShare(
  what: "svg" | "png",
  card: string,
  figure: Figure,
  notes: readonly string[],
): Promise<Share> {
  const picture = figurePicture(figure, WIDTH, guessedLook(LIGHT), notes);
  return what === "svg"
    ? { what, card, text: picture.svg }
    : { what, card, base64: await asPng(picture) };
}

/** For a page that stands alone. */
export const DOWNLOADING: Sharing = {
  offers: [],
  send(share) {
    if (!("text" in share || "base64" in share)) return;
    const href = "text" in share ? addressOf(share.text) : `data:image/png;base64,${share.base64}`;
    Object.assign(document.createElement("a"), {
      href,
      download: `${share.card}.${share.what}`,
    }).click();
  },
};
