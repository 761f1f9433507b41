import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

export type MenuItem = readonly [text: string, run: () => void];

interface Props {
  label: string;
  items: readonly MenuItem[];
  /** An icon to show in place of the label. */
  children?: ComponentChildren;
}

export function Menu({ label, items, children }: Props) {
  const [active, setActive] = useState<number>();
  const button = useRef<HTMLButtonElement>(null);
  const list = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    if (active !== undefined) list.current?.querySelectorAll("button")[active].focus();
  }, [active]);

  function close(): void {
    setActive(undefined);
    button.current?.focus();
  }

  function move(event: KeyboardEvent): void {
    const [at, count] = [active ?? 0, items.length];
    const to = { ArrowDown: at + 1, ArrowUp: at + count - 1, Home: 0, End: count - 1 }[event.key];
    if (to !== undefined) setActive(to % count);
    else if (event.key === "Escape") close();
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  return (
    <div class="menu">
      <button
        ref={button}
        type="button"
        class={children ? "icon-button" : "button"}
        title={children ? label : undefined}
        aria-label={children ? label : undefined}
        aria-haspopup="menu"
        aria-expanded={active !== undefined}
        onClick={() => setActive(active === undefined ? 0 : undefined)}
      >
        {children ?? label}
      </button>
      {active !== undefined && (
        <div
          ref={list}
          role="menu"
          aria-label={label}
          onKeyDown={move}
          onFocusOut={({ currentTarget, relatedTarget }) => {
            if (!currentTarget.parentElement?.contains(relatedTarget as Node)) setActive(undefined);
          }}
        >
          {items.map(([text, run], at) => (
            <button
              key={text}
              type="button"
              role="menuitem"
              tabIndex={-1}
              onPointerMove={() => setActive(at)}
              onClick={() => {
                close();
                run();
              }}
            >
              {text}
            </button>
          ))}
        </div>
      )}
    </div>
  );
}
