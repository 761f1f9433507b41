import type { RefObject } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Look, Palette } from "../extension/engine/charts/look.js";

/** Variables, so that a change of theme needs no drawing. */
const THEMED: Palette = {
  text: "var(--text)",
  quiet: "var(--quiet)",
  surface: "var(--surface)",
  wash: "var(--wash)",
  rule: "var(--rule)",
  raisesText: "var(--raises-text)",
  lowersText: "var(--lowers-text)",
  magnitude: "var(--magnitude)",
};

const looks = new Map<string, Look>();

export function lookAt(element: Element): Look {
  const family = getComputedStyle(element).fontFamily || "sans-serif";
  const known = looks.get(family);
  if (known) return known;
  const context = document.createElement("canvas").getContext("2d") as CanvasRenderingContext2D;
  const look: Look = {
    palette: THEMED,
    measure(text, size, isBold) {
      context.font = `${isBold ? 600 : 400} ${size}px ${family}`;
      // Charts set every digit as wide as a zero, which a canvas cannot be told.
      return context.measureText(text.replace(/\d/g, "0")).width;
    },
  };
  looks.set(family, look);
  return look;
}

/** Follows the width and the font of the element that is given the ref, once it has been laid out. */
export function useLook(): [RefObject<HTMLDivElement>, { width: number; look: Look } | undefined] {
  const ref = useRef<HTMLDivElement>(null);
  const [frame, setFrame] = useState<{ width: number; look: Look }>();
  useLayoutEffect(() => {
    const element = ref.current;
    if (!element) return;
    const measure = () => {
      const width = element.clientWidth;
      if (width > 0)
        setFrame((last) => (last?.width === width ? last : { width, look: lookAt(element) }));
    };
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    measure();
    return () => observer.disconnect();
  }, []);
  return [ref, frame];
}
