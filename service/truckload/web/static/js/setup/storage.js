// The browser's own store. IndexedDB, since a year of sales is far beyond what localStorage holds.

const [DATABASE, STORE] = ["truckload", "remembered"];
let opening = null;

function database() {
  opening ??= new Promise((resolve, reject) => {
    const request = indexedDB.open(DATABASE, 1);
    request.onupgradeneeded = () => request.result.createObjectStore(STORE);
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
  return opening;
}

/** All of `use(store)` happens or none of it. It resolves once that is on the disk. */
async function transact(mode, use) {
  const transaction = (await database()).transaction(STORE, mode, { durability: "strict" });
  const outcome = use(transaction.objectStore(STORE));
  transaction.commit();
  await new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
  return outcome;
}

/** The entries of these names that exist, as an object. */
export async function readEntries(names) {
  const requests = await transact("readonly", (store) => names.map((name) => store.get(name)));
  const entries = names.map((name, index) => [name, requests[index].result]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

export const writeEntries = (entries) =>
  transact("readwrite", (store) => {
    for (const [name, value] of Object.entries(entries)) store.put(value, name);
  });

export const deleteEntries = () => transact("readwrite", (store) => store.clear());
