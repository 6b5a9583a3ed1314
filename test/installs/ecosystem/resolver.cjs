const { sep } = require('node:path');

/** Looks for packages in this install first, so that the library and the tests share its one copy of Nest. */
module.exports = (request, options) => {
  const isRedirected = !request.startsWith('.') && !options.basedir.split(sep).includes('node_modules');
  return options.defaultResolver(request, isRedirected ? { ...options, basedir: __dirname } : options);
};
