// Requests to the service. Addresses are relative, so the page works under a proxy's prefix.

export const TIMEOUT_MS = 5000;

/** The service answered, and said no. */
export class Refusal extends Error {
  constructor(status, detail) {
    super(detail ?? `The service answered with status ${status}.`);
    this.status = status;
  }
}

export function get(parts, query = {}) {
  const given = Object.entries(query).filter(([, value]) => (value ?? "") !== "");
  return request(`${path(parts)}?${new URLSearchParams(given)}`);
}

export function post(parts, token, body) {
  const headers = { "Content-Type": "application/json", Authorization: `Bearer ${token}` };
  return request(path(parts), { method: "POST", headers, body: JSON.stringify(body) });
}

const path = (parts) => `api/v1/${parts.map(encodeURIComponent).join("/")}`;

async function request(address, options = {}) {
  const response = await fetch(address, { ...options, signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (response.ok) return response.json();
  const body = await response.json().catch(() => ({}));
  throw new Refusal(response.status, body.detail);
}
