import js from '@eslint/js';
import globals from 'globals';

export default [
	{ ignores: ['target/', 'dist/', '.demo/'] },
	js.configs.recommended,
	{ rules: { eqeqeq: 'error', 'no-var': 'error', 'prefer-const': 'error', 'no-shadow': 'error', 'no-unused-vars': ['error', { argsIgnorePattern: '^_$' }] } },
	{
		files: ['php-bridge/assets/*.js'],
		languageOptions: { sourceType: 'script', globals: { ...globals.browser, wp: 'readonly', tallystick: 'readonly' } },
	},
	// The script of check.html, as `make lint` hands it over.
	{ files: ['php-bridge/check.mjs'], languageOptions: { globals: globals.browser } },
	// Tests also hold code that runs in the page.
	{ files: ['tests/**/*.js', '*.js'], languageOptions: { globals: { ...globals.node, ...globals.browser, wp: 'readonly' } } },
];
