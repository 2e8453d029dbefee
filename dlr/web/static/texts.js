// The texts under [page] in dlr/texts/<language>.toml. They come inside the HTML, so the page can
// still say that the service is gone. Write each key as a literal: a test looks for them.

const TEXTS = new Map(Object.entries(JSON.parse(document.getElementById("texts").textContent)));

export const LANGUAGE = document.documentElement.lang;

/** For numbers and plurals. */
export const LOCALE = locale();

const PLURALS = new Intl.PluralRules(LOCALE);

/** A text with its placeholders filled, as a list for `h` or `render`: a value may be an element. */
export const tNodes = (key, values = {}) =>
  (TEXTS.get(key) ?? key)
    .split(/\{(\w+)\}/)
    .map((part, index) => (index % 2 ? values[part] ?? `{${part}}` : part));

/** A text with its placeholders filled, as a string. */
export const t = (key, values) => tNodes(key, values).join("");

/** The plural form of a text that suits the number `n`: `key.one`, `key.few`, … or `key.other`. */
export function tPlural(key, n, values) {
  const form = `${key}.${PLURALS.select(n)}`;
  return t(TEXTS.has(form) ? form : `${key}.other`, values);
}

/** The label of a name that the API gives, or `fallback` if the table has none. */
export const tLabel = (table, name, fallback = words(name)) =>
  TEXTS.get(`${table}.${name}`) ?? fallback;

/** The names that have a label in a table. */
export const namesIn = (table) =>
  [...TEXTS.keys()]
    .filter((key) => key.startsWith(`${table}.`))
    .map((key) => key.slice(table.length + 1));

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const words = (name) => capitalised(name.replaceAll("_", " "));

function locale() {
  try {
    return Intl.getCanonicalLocales(LANGUAGE.replaceAll("_", "-"))[0];
  } catch {
    return "en"; // the file's name is not a language tag
  }
}
