'use strict';
// tsc knows Node's globals, and so is the judge of undefined names.
module.exports = [require('@eslint/js').configs.recommended, { languageOptions: { sourceType: 'commonjs' }, rules: { 'no-undef': 'off' } }];
