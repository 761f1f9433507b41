import { PyGlobal, PyInstance, type PyValue } from "./values.js";

/** What a value of a pickle is, as far as the names in the file say. */
export class Typed {
  constructor(readonly value: PyValue) {}

  /** Of an object, its class. Of a class or a function, itself. */
  private get type(): PyGlobal | undefined {
    const { value } = this;
    return value instanceof PyInstance ? value.type : value instanceof PyGlobal ? value : undefined;
  }

  /** Such as "Pipeline", or "float64" for that class itself. Empty for a plain value. */
  get className(): string {
    return this.type?.name.slice(0, 200) ?? "";
  }

  get module(): string {
    return this.type?.module.slice(0, 200) ?? "";
  }

  /** Whether the class is the package's own, as a user's class of the same name is not. */
  isFrom(library: string): boolean {
    return this.type?.isIn(library) ?? false;
  }

  /** Whether this is an object of one of the package's classes. Subclasses do not count. */
  isA(library: string, ...classNames: string[]): boolean {
    return this.isObject && this.isFrom(library) && classNames.includes(this.className);
  }

  get isObject(): boolean {
    return this.value instanceof PyInstance;
  }

  get isNone(): boolean {
    return this.value === null;
  }
}
