/** From [line][cell] to [cell][line]. */
export function transpose(values: Float64Array, lines: number): Float64Array {
  const cells = values.length / lines;
  if (lines === 1 || cells === 1) return values;
  const turned = new Float64Array(values.length);
  for (let line = 0, at = 0; line < lines; line++) {
    for (let cell = 0; cell < cells; cell++) turned[cell * lines + line] = values[at++];
  }
  return turned;
}
