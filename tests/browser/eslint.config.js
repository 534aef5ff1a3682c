// Run from the root of the repository, as `npm run check` does.
import js from "@eslint/js";

export default [
  js.configs.recommended,
  {
    rules: {
      // The type checker knows which names exist, even across the files that are joined into a page's script.
      "no-undef": "off",
      eqeqeq: "error",
      "max-len": ["error", 120],
      "no-var": "error",
      "prefer-const": "error",
    },
  },
  {
    files: ["tools/pictures/web/*.js"],
    languageOptions: { sourceType: "script", parserOptions: { impliedStrict: true } },
  },
];
