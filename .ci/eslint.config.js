'use strict';

const globals = { Buffer: 'readonly', console: 'readonly', performance: 'readonly', process: 'readonly' };

module.exports = [require('@eslint/js').configs.recommended, { languageOptions: { sourceType: 'commonjs', globals } }];
