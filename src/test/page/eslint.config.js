import js from "@eslint/js";
import globals from "globals";

const markup = ["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
  property,
  message: "Names and messages are the user's text: use el() or textContent.",
}));

// Paths are from the repository's root, where `npm run lint` runs ESLint.
export default [
  js.configs.recommended,
  { rules: { eqeqeq: "error", "prefer-const": "error", "max-lines": ["error", 400] } },
  {
    files: ["src/main/**/*.js"],
    languageOptions: { globals: globals.browser },
    rules: { "no-restricted-properties": ["error", ...markup] },
  },
  { files: ["src/test/**/*.js"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
