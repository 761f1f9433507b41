// CatBoost writes an empty list as null, or leaves it out.
import type { Fields } from "../fields.js";

export function objectsOrNone(owner: Fields, key: string): Fields[] {
  return owner.has(key) ? owner.objects(key) : [];
}

export function numbersOrNone(owner: Fields, key: string): ArrayLike<number> {
  return owner.has(key) ? owner.numbers(key) : [];
}
