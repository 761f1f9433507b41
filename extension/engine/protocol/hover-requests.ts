// Requests behind hovers and tints.

export const HOVER_PARAMS = {};

export type HoverResults = Record<never, never>;
