/** Feature names that would act if they were taken for anything but text. */
export const HOSTILE_NAMES = [
  '</script><img src=x onerror="document.title=1"><!--',
  "[go](command:workbench.action.quit) **b** `c` @table $x^^$",
  '"); raise SystemExit(\'out\') # """ \\n\\\nsecond line',
  "体重 вес \u{1f427}\u202e",
];
