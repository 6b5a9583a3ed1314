export { configFiles, type ConfigFilesOptions } from './config-files.js';
