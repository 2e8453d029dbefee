// Finds names as people type them, by the rules of api/search.py.

/** Counts only as a whole word, or a search for circuit I would find circuit II. */
const CIRCUIT = /^(i{1,3}|iv)$/;

const asTyped = (text) => text.toLowerCase().replaceAll("ё", "е").replace(/[–—]/g, "-");

/** A function that tells whether a text has all the words. */
export function matcher(search) {
  const words = asTyped(search).split(/\s+/).filter((word) => word && word !== "-");
  const circuits = words.filter((word) => CIRCUIT.test(word))
    .map((word) => new RegExp(`(?<![\\p{L}\\p{N}_])${word}(?![\\p{L}\\p{N}_])`, "u"));
  return (text) => {
    const typed = asTyped(text);
    return words.every((word) => typed.includes(word)) && circuits.every((each) => each.test(typed));
  };
}
