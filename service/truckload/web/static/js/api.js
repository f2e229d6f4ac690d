// The service's public routes. Addresses are relative, so a proxy may serve it under a prefix.

import { askForKey, currentKey } from "./key.js";

const MOST_RETRIES = 60;

/** A refusal, in the shape of the service's problem document. */
export class Refusal extends Error {
  constructor({ title, detail, code = null, errors = [], files = null }) {
    super(detail);
    Object.assign(this, { title, code, errors, files });
  }
}

const authorization = () => (currentKey() ? { "X-API-Key": currentKey() } : {});

async function send(path, options) {
  try {
    return await fetch(path, { ...options, headers: { ...options.headers, ...authorization() } });
  } catch {
    options.signal.throwIfAborted();
    const detail = "Check that it is running and that you are online. Your data is still here.";
    throw new Refusal({ title: "The server did not answer", detail, code: "unreachable" });
  }
}

async function refusalOf(response) {
  const problem = await response.json().catch(() => null);
  const detail = `The answer was HTTP ${response.status}, and did not come from Truckload.`;
  return new Refusal(problem?.title ? problem : { title: "The request failed", detail });
}

async function call(path, options, task) {
  for (let retries = 0; ; retries += 1) {
    const response = await send(path, { signal: task.signal, ...options });
    if (response.ok) return response.json();
    const refusal = await refusalOf(response);
    if (response.status === 401) {
      if (await askForKey()) continue;
      throw new Refusal({ title: "An API key is needed", detail: "Try again to enter one." });
    }
    if (response.status !== 503 || retries >= MOST_RETRIES) throw refusal;
    task.report({ note: `${refusal.title}. Trying again shortly.` });
    await task.pause(1000 * (Number(response.headers.get("Retry-After")) || 5));
  }
}

const asJson = (body) => ({
  method: "POST",
  headers: { "Content-Type": "application/json" },
  body: JSON.stringify(body),
});

export const get = (path, task) => call(path, {}, task);

export const post = (route, body, task) => call(`v1/${route}`, asJson(body), task);

export function importFiles(files, options, task) {
  const body = new FormData();
  for (const [table, file] of Object.entries(files)) body.append(table, file.content, file.name);
  body.append("options", JSON.stringify(options));
  return call("v1/import", { method: "POST", body }, task);
}

/** One request as a job. Cancelling the task, or leaving the page, stops it on the server. */
export async function runJob(kind, request, task) {
  // Never abandoned halfway: without its id, an accepted job could not be cancelled.
  const signal = new AbortController().signal;
  const { id } = await call("v1/jobs", { ...asJson({ kind, requests: [request] }), signal }, task);
  const path = `v1/jobs/${id}`;
  const stop = () =>
    send(`${path}?limit=0`, { method: "DELETE", keepalive: true, signal }).catch(() => null);
  addEventListener("pagehide", stop);
  try {
    await follow(path, task);
  } catch (error) {
    stop();
    throw error;
  } finally {
    removeEventListener("pagehide", stop);
  }
  const [{ result, error }] = (await get(path, task)).results;
  if (result) return result;
  throw new Refusal(error ?? { title: "The work was stopped", detail: "Its job was cancelled." });
}

async function follow(path, task) {
  for (let wait = 100; ; wait = Math.min(1.5 * wait, 700)) {
    await task.pause(wait);
    const job = await get(`${path}?limit=0`, task);
    if (job.finished_at) return;
    const waiting = job.status === "queued" ? "Waiting for its turn on the server." : "";
    task.report({ share: job.progress, note: job.warnings[0]?.message ?? waiting });
  }
}
