// Requests behind exports, reports and saved explanations.

export const SHARE_PARAMS = {};

export type ShareResults = Record<never, never>;
