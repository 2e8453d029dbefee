// Requests to the service. Addresses are relative, so the page works under a proxy's prefix.

import { LANGUAGE, t } from "./texts.js";

export const TIMEOUT_MS = 5000;

/** An answer with an HTTP error status. */
export class Refusal extends Error {
  constructor(status, detail) {
    super(detail ?? t("error.status", { status }));
    this.status = status;
  }
}

export function address(parts, query = {}) {
  const given = Object.entries({ ...query, language: LANGUAGE }).filter(([, value]) => (value ?? "") !== "");
  return `${path(parts)}?${new URLSearchParams(given)}`;
}

export const get = (parts, query) => request(address(parts, query));

export const getWithToken = (parts, token) => request(address(parts), { headers: bearer(token) });

export function post(parts, token, body) {
  const headers = { "Content-Type": "application/json", ...bearer(token) };
  return request(address(parts), { method: "POST", headers, body: JSON.stringify(body) });
}

/** A `get` that asks again only when its address or `version` differs from the last time. */
export function cachedGet() {
  let last = {};
  return async (version, parts, query) => {
    const key = `${version} ${address(parts, query)}`;
    if (last.key === key) return last.answer;
    const answer = await get(parts, query);
    last = { key, answer };
    return answer;
  };
}

/** For `catch`: a refusal with this status becomes the answer, and is no failure of the service. */
export const accepting = (status) => (error) => {
  if (error instanceof Refusal && error.status === status) return error;
  throw error;
};

const bearer = (token) => ({ Authorization: `Bearer ${token}` });
const path = (parts) => `api/v1/${parts.map(encodeURIComponent).join("/")}`;

async function request(url, options = {}) {
  const response = await fetch(url, { ...options, signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (response.ok) return response.json();
  const body = await response.json().catch(() => ({}));
  throw new Refusal(response.status, body.detail);
}
