import type { Layout } from "../../extension/engine/protocol/panel.js";

/** Whether a message's remedy is one of the command line's options that a layout stands for. */
export function asksForLayout(message: string): boolean {
  return /--(sheet|no-header|target)\b/.test(message);
}

/** Empty for the usual layout. */
export function describeLayout({ sheet, header, target }: Layout): string {
  const parts = [
    sheet !== undefined && `sheet ${sheet}`,
    !header && "no header",
    target !== undefined && `outcome in column ${target}`,
  ];
  return parts.filter(Boolean).join(", ");
}
