/** The browser's database of kept work: a record for each tab, and the files that the records name. */

const NAME = "isoslice";
/** A database of a higher version refuses to open, so it is neither read nor overwritten. */
const VERSION = 1;
const STORES = ["tabs", "files"];
/** Records of tabs that are long closed are dropped past this many. */
const MOST_TABS = 4;

export interface TabRecord {
  tab: string;
  time: number;
  /** The keys of its files. */
  files: string[];
}

const done = <T>(request: IDBRequest<T>) =>
  new Promise<T>((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error!);
  });

async function transact<T>(mode: IDBTransactionMode, work: (...stores: IDBObjectStore[]) => Promise<T>): Promise<T> {
  const opening = indexedDB.open(NAME, VERSION);
  opening.onupgradeneeded = () => STORES.forEach((name) => opening.result.createObjectStore(name));
  const database = await done(opening);
  try {
    const transaction = database.transaction(STORES, mode);
    const over = new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(transaction.error!);
    });
    return (await Promise.all([work(...STORES.map((name) => transaction.objectStore(name))), over]))[0];
  } finally {
    database.close();
  }
}

const newestFirst = async (tabs: IDBObjectStore) =>
  ((await done(tabs.getAll())) as TabRecord[]).sort((a, b) => b.time - a.time);

/** A tab's own record, or else the newest, with its files by key. */
export function readRecord(tab: string): Promise<{ record: TabRecord; files: Map<string, unknown> } | null> {
  return transact("readonly", async (tabs, files) => {
    const all = await newestFirst(tabs);
    const record = all.find((record) => record.tab === tab) ?? all.at(0);
    if (!record) return null;
    const entries = record.files.map(async (key) => [key, await done<unknown>(files.get(key))] as const);
    return { record, files: new Map(await Promise.all(entries)) };
  });
}

/** Stores a record. A file is written once, and dropped when no record names it. */
export function writeRecord(record: TabRecord, contents: Map<string, unknown>): Promise<void> {
  return transact("readwrite", async (tabs, files) => {
    tabs.put(record, record.tab);
    const all = await newestFirst(tabs);
    for (const { tab } of all.splice(MOST_TABS)) tabs.delete(tab);
    const [named, present] = [new Set(all.flatMap((one) => one.files)), (await done(files.getAllKeys())) as string[]];
    for (const key of present) if (!named.has(key)) files.delete(key);
    for (const [key, content] of contents) if (!present.includes(key)) files.put(content, key);
  });
}

export function clearRecords(): Promise<unknown> {
  return transact("readwrite", (...stores) => Promise.all(stores.map((store) => done(store.clear()))));
}
