// Values that are worked out again only when what they rest on has been replaced.

export const sameInputs = (a, b) =>
  a?.length === b.length && a.every((input, index) => input === b[index]);

/** `compute(...inputs())`, kept for as long as every input is the same object. */
export function memo(inputs, compute) {
  let [last, value] = [null, null];
  return () => {
    const now = inputs();
    if (!sameInputs(last, now)) [value, last] = [compute(...now), now];
    return value;
  };
}
