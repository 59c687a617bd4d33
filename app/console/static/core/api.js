// Calls to the public API: the key, problem documents and jobs.

import { askForKey, storedKey } from "./key.js";

const POLL_MILLISECONDS = 400;

/** A refusal, with the fields of the API's problem document. */
export class Problem extends Error {
  constructor({ status = 0, code, detail, errors = [] }) {
    super(detail);
    Object.assign(this, { status, code, errors });
  }

  static at(field, message) {
    return new Problem({ code: "invalid_input", detail: message, errors: [{ field, message }] });
  }
}

export const pause = () => new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));

/** `crypto.randomUUID` exists only on HTTPS and localhost, and a plant's own network is often neither. */
export const randomHex = (bytes) =>
  Array.from(crypto.getRandomValues(new Uint8Array(bytes)), (byte) => byte.toString(16).padStart(2, "0")).join("");

async function fetchOnce(method, path, body, headers) {
  const isJson = body !== undefined && !(body instanceof Blob);
  const type = body && { "Content-Type": isJson ? "application/json" : "application/octet-stream" };
  // Relative to the page, which a proxy may serve under a prefix.
  const url = `.${path}`;
  try {
    return await fetch(url, { method, body: isJson ? JSON.stringify(body) : body, headers: { ...headers, ...type } });
  } catch {
    throw new Problem({ code: "offline", detail: "The service cannot be reached. It is safe to try again." });
  }
}

/** The response, if it is a success. On 401 it asks for a key and tries again. */
export async function send(method, path, body, headers = {}) {
  for (;;) {
    const key = storedKey();
    const response = await fetchOnce(method, path, body, { ...headers, ...(key && { "X-API-Key": key }) });
    if (response.ok) return response;
    const { status } = response;
    if (status === 401 && (key !== storedKey() || (await askForKey(key !== null)))) continue;
    throw new Problem(await response.json().catch(() => ({ status, detail: `The service answered ${status}.` })));
  }
}

export const call = async (...request) => (await send(...request)).json();

export const get = (path) => call("GET", path);

/** A stored thing, with the tag that `save` needs so as not to overwrite someone else's change. */
export async function getTagged(path) {
  const response = await send("GET", path);
  return [await response.json(), response.headers.get("ETag")];
}

export async function getAll(path) {
  let page = await get(`${path}?limit=1000`);
  const items = page.items;
  while (page.next) {
    page = await get(`${path}?limit=1000&after=${page.next}`);
    items.push(...page.items);
  }
  return items;
}

/** Stores a change without waiting for the solve that it starts. */
export const save = (path, body, etag) =>
  send("PUT", path, body, { Prefer: "respond-async", ...(etag && { "If-Match": etag }) });

export const cancelJob = (id) => send("DELETE", `/v1/jobs/${id}`);

/** The result of a call that may become a job. Until then, `onJob` gets each state of the job. */
export async function solve(path, body, onJob) {
  const response = await send("POST", path, body, { Prefer: "wait=1" });
  if (response.status !== 202) return response.json();
  let job = await response.json();
  while (job.status === "queued" || job.status === "running") {
    onJob(job);
    await pause();
    job = await get(`/v1/jobs/${job.id}`);
  }
  if (job.status === "succeeded") return job.result;
  throw new Problem(job.status === "failed" ? job.error : { code: "cancelled", detail: "It was cancelled." });
}
