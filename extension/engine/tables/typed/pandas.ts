/** The columns that hold a data frame's index, from the "pandas" entry of a file's metadata. */
export function indexColumnsOf(metadata: string | undefined): unknown[] {
  try {
    const listed: unknown = JSON.parse(metadata ?? "{}").index_columns;
    return Array.isArray(listed) ? listed : [];
  } catch {
    // The cells can be read without it.
    return [];
  }
}
