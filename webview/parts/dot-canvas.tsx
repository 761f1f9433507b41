// There can be a million dots, and a brush repaints them as it moves, so they are written as pixels.
import { useLayoutEffect, useRef } from "preact/hooks";
import { DOT_COLOURS, dotRadius, FAINT, markPixels } from "../../extension/engine/charts/dots.js";
import type { Cloud } from "../../extension/engine/charts/look.js";

const OPACITY = 0.8;

function channelsOf(colour: string): number[] {
  if (colour.startsWith("#"))
    return [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
  return (colour.match(/\d+/g) ?? []).map(Number);
}
const CHANNELS = Uint8Array.from(DOT_COLOURS.flatMap(channelsOf));

/** How much of each pixel around its centre a dot covers, in 256ths. */
function stampOf(radius: number, stride: number) {
  const reach = Math.ceil(radius);
  const [offsets, covers]: number[][] = [[], []];
  for (let y = -reach; y <= reach; y++) {
    for (let x = -reach; x <= reach; x++) {
      const cover = Math.min(1, radius + 0.5 - Math.hypot(x, y));
      if (cover < 0.1) continue;
      offsets.push(4 * (y * stride + x));
      covers.push(cover * OPACITY);
    }
  }
  return { offsets: Int32Array.from(offsets), covers: Float32Array.from(covers) };
}

function paint(context: CanvasRenderingContext2D, { clouds, width, height, chosen }: Props): void {
  const ratio = Math.min(2, devicePixelRatio);
  const [across, down] = [width, height].map((length) => Math.max(1, Math.round(length * ratio)));
  const { canvas } = context;
  if (canvas.width !== across || canvas.height !== down) {
    Object.assign(canvas, { width: across, height: down });
  }
  const image = context.createImageData(across, down);
  const bytes = new Uint8Array(image.data.buffer);
  const { offsets, covers } = stampOf(dotRadius(clouds[0]?.x.length ?? 0) * ratio, across);
  const pixels = markPixels(clouds, width, height, chosen);
  for (let pixel = 0; pixel < pixels.length; pixel++) {
    if (pixels[pixel] === 0) continue;
    const colour = 3 * (pixels[pixel] - 1);
    const centre =
      4 *
      (Math.round(Math.floor(pixel / width) * ratio) * across +
        Math.round((pixel % width) * ratio));
    for (let part = 0; part < offsets.length; part++) {
      const at = centre + offsets[part];
      const added = 255 * covers[part];
      const alpha = added + bytes[at + 3] * (1 - covers[part]);
      const share = added / alpha;
      bytes[at] += share * (CHANNELS[colour] - bytes[at]);
      bytes[at + 1] += share * (CHANNELS[colour + 1] - bytes[at + 1]);
      bytes[at + 2] += share * (CHANNELS[colour + 2] - bytes[at + 2]);
      bytes[at + 3] = alpha;
    }
  }
  context.putImageData(image, 0, 0);
}

interface Props {
  clouds: readonly Cloud[];
  width: number;
  height: number;
  /** For each row, whether it is drawn. */
  chosen?: Uint8Array;
  isFaint?: boolean;
}

export function DotCanvas(props: Props) {
  const { clouds, width, height, chosen, isFaint } = props;
  const canvas = useRef<HTMLCanvasElement>(null);
  useLayoutEffect(() => {
    const context = canvas.current?.getContext("2d");
    if (context) paint(context, props);
  }, [clouds, width, height, chosen, devicePixelRatio]);
  return <canvas ref={canvas} style={{ width, height, opacity: isFaint ? FAINT : 1 }} />;
}
