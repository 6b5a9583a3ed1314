module.exports = require('../../jest/resolver-for.cjs')(__dirname);
