const PATHS = {
  previous: "M10 3.5 5.5 8l4.5 4.5",
  next: "M6 3.5 10.5 8 6 12.5",
  down: "M4 6.5l4 4 4-4",
  chart: "M2.5 1.5v13M2.5 3.5h11v3h-11M2.5 9.5h6v3h-6",
  table: "M2.5 3h11v10h-11zM2.5 6.5h11M2.5 9.75h11M6.5 3v10",
  export: "M8 10V2.5M5 5.25 8 2.25l3 3M3 9.5v4h10v-4",
  swap: "M2.5 5.5h10.5l-2.5-2.5M13.5 10.5H3l2.5 2.5",
  close: "M4.75 4.75l6.5 6.5M11.25 4.75l-6.5 6.5",
  warning: "M8 2.25 14.25 13.5H1.75zM8 6.5v3.25M8 11.5v.25",
  error: "M8 1.75a6.25 6.25 0 1 0 0 12.5 6.25 6.25 0 0 0 0-12.5zM8 4.75v4M8 11v.25",
};

export function Icon({ name }: { name: keyof typeof PATHS }) {
  return (
    <svg class={`icon icon-${name}`} viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
