// Who is signed in. The token is kept until the tab closes.

import { getWithToken, Refusal } from "../api.js";
import { contact } from "../contact.js";
import { t } from "../texts.js";

const STORED = "dlr_user";
let stored = JSON.parse(sessionStorage.getItem(STORED));

function store(user) {
  stored = user;
  sessionStorage.setItem(STORED, JSON.stringify(user));
}

export const session = {
  /** `{token, name, shared}`, or null. With the shared token, the name is the one typed in. */
  get user() {
    const token = contact.status?.demo_token;
    return token ? { name: stored?.name, token, shared: true } : stored;
  },

  async signIn(token) {
    // A header cannot hold such a token; the keyboard's layout is the usual reason.
    if (/[^ -~]/.test(token)) throw new Refusal(400, t("act.not_latin"));
    const { name, shared } = await getWithToken(["user"], token);
    store({ token, name, shared });
  },

  setName(name) {
    store({ ...this.user, name });
  },

  signOut() {
    store(null);
  },
};
