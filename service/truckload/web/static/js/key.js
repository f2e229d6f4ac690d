// The API key: asked for when the server refuses a call, and kept for this tab only.

const STORED_AS = "truckload.key";
const dialog = document.getElementById("key-dialog");
const input = document.getElementById("key");
const fault = document.getElementById("key-fault");
let asking = null;

export const currentKey = () => sessionStorage.getItem(STORED_AS);

/** Resolves to whether a key was given. Calls that are refused together share one dialog. */
export function askForKey() {
  asking ??= new Promise((resolve) => {
    fault.textContent = currentKey() ? "The server does not know that key. Try again." : "";
    sessionStorage.removeItem(STORED_AS);
    input.value = "";
    dialog.onclose = () => {
      asking = null;
      resolve(currentKey() !== null);
    };
    dialog.showModal();
  });
  return asking;
}

document.getElementById("key-cancel").onclick = () => dialog.close();
document.getElementById("key-form").onsubmit = (event) => {
  event.preventDefault();
  const key = input.value.trim();
  if (!key) return;
  // A header holds bytes, and the server compares the key's UTF-8.
  sessionStorage.setItem(STORED_AS, String.fromCharCode(...new TextEncoder().encode(key)));
  dialog.close();
};
