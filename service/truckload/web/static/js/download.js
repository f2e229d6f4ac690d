// Handing a file to the browser.

export function download(name, blob) {
  const link = Object.assign(document.createElement("a"), { download: name });
  link.href = URL.createObjectURL(blob);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** A spreadsheet runs text that starts like a formula, unless an apostrophe comes first. */
function cell(value) {
  if (typeof value !== "string") return String(value ?? "");
  const text = /^\s*[=+\-@＝＋－＠]/.test(value) ? `'${value}` : value;
  return `"${text.replaceAll('"', '""')}"`;
}

export function downloadCsv(name, headers, rows) {
  const lines = [headers, ...rows.map((row) => headers.map((header) => cell(row[header])))];
  // Without the byte-order mark Excel does not read UTF-8.
  const text = `\ufeff${lines.map((line) => `${line.join(",")}\r\n`).join("")}`;
  download(name, new Blob([text], { type: "text/csv" }));
}

export const downloadJson = (name, content) =>
  download(name, new Blob([`${JSON.stringify(content)}\n`], { type: "application/json" }));

export function fromBase64(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at += 1) bytes[at] = binary.charCodeAt(at);
  return new Blob([bytes]);
}
