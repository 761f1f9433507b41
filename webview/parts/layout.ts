import type { Layout } from "../../extension/engine/protocol/panel.js";

/** Whether a message's remedy is one of the command line's options that a layout stands for. */
export function asksForLayout(message: string): boolean {
  return /--(no-header|target)\b/.test(message);
}

/** Empty for the usual layout. */
export function describeLayout({ header, target }: Layout): string {
  const parts = [!header && "no header", target !== undefined && `outcome in column ${target}`];
  return parts.filter(Boolean).join(", ");
}
