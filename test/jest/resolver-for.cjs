const { sep } = require('node:path');

/** Makes a resolver that looks for packages in one install first, so that the library and the tests share its copy of Nest. */
module.exports = (install) => (request, options) => {
  const isRedirected = !request.startsWith('.') && !options.basedir.split(sep).includes('node_modules');
  return options.defaultResolver(request, isRedirected ? { ...options, basedir: install } : options);
};
